/* AIX's timer request blocks. */
#pragma once
#ifdef _AIX
#include <sys/spl.h>
#include <sys/time.h>

struct itimerstruc_t { timestruc_t it_interval; timestruc_t it_value; };

struct trb { QSAFE_MEMBERS(trb, unsigned long id; int timerid, eventlist; struct trb *to_next, *knext;) };

#define func_data t_union.data
#define t_func_data t_union.data
#define t_func_sdata t_union.sdata
#define t_func_addr t_union.addr

#define T_ABSOLUTE 0x1
#define T_INCINTERVAL 0x4
#define T_LOWRES 0x20
#define T_MPSAFE 0x40
#define T_MOVE_OK 0x80
#define T_LATE_OK 0x100
#define NS_PER_SEC 1000000000
#define NS_PER_MSEC 1000000
#define NS_PER_uS 1000

extern struct trb *talloc(void);
extern void tstart(struct trb *);
extern int tstop(struct trb *);
extern void tfree(struct trb *);
#endif
