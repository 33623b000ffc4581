/* What modules use of the stream head's own header. */
#pragma once
#include <sys/stream.h>
#include <sys/vnode.h>

typedef struct stdata { QSAFE_MEMBERS(stdata) } stdata_t;
typedef struct k_peercred { cred_t *pc_cr; pid_t pc_cpid; } k_peercred_t;

#define STREAM(q) ((q)->q_stream)
#define QLOCK(q) (&(q)->q_lock)
#define DB_CKSUMSTART(mp) ((mp)->b_datap->db_cksumstart)
#define DB_CKSUMEND(mp) ((mp)->b_datap->db_cksumend)
#define DB_CKSUMSTUFF(mp) ((mp)->b_datap->db_cksumstuff)
#define DB_CKSUMFLAGS(mp) ((mp)->b_datap->db_struioun.cksum.flags)
#define DB_CKSUM16(mp) ((mp)->b_datap->db_cksum16)
#define DB_CKSUM32(mp) ((mp)->b_datap->db_cksum32)
#define DB_LSOFLAGS(mp) DB_CKSUMFLAGS(mp)
#define DB_LSOMSS(mp) ((mp)->b_datap->db_struioun.cksum.pad)
#define STR_NOSIG 0x10
#define STRTIMOUT 15

extern ssize_t strmsgsz;
extern ssize_t strctlsz;
extern int nstrpush;
extern void claimstr(queue_t *);
extern void releasestr(queue_t *);
extern int strwaitbuf(size_t, int);
