/* What processes pass to the stream head. */
#pragma once
#include <sys/types.h>
#include <qsafe/stropts.h>

#define STR ('S' << 8)
#define RMODEMASK (RMSGD | RMSGN)
#define RPROTMASK (RPROTDAT | RPROTDIS | RPROTNORM)
#define RFLUSHPCPROT 0x20
#define _I_GETPEERCRED (STR | 0x35)
#define INFTIM (-1)

struct strbuf { QSAFE_MEMBERS(strbuf) };
struct strioctl { QSAFE_MEMBERS(strioctl) };
struct strpeek { QSAFE_MEMBERS(strpeek) };
struct strfdinsert { QSAFE_MEMBERS(strfdinsert) };
struct strrecvfd { QSAFE_MEMBERS(strrecvfd) };
struct str_mlist { char l_name[FMNAMESZ + 1]; };
struct str_list { QSAFE_MEMBERS(str_list) };
struct bandinfo { QSAFE_MEMBERS(bandinfo) };

#ifndef _KERNEL
extern int ioctl(int, int, ...);
extern int isastream(int);
extern int getmsg(int, struct strbuf *, struct strbuf *, int *);
extern int getpmsg(int, struct strbuf *, struct strbuf *, int *, int *);
extern int putmsg(int, const struct strbuf *, const struct strbuf *, int);
extern int putpmsg(int, const struct strbuf *, const struct strbuf *, int, int);
#endif
