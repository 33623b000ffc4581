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

struct strbuf { int maxlen; int len; char *buf; };
struct strioctl { int ic_cmd; int ic_timout; int ic_len; char *ic_dp; };
struct strpeek { struct strbuf ctlbuf; struct strbuf databuf; t_uscalar_t flags; };
struct strfdinsert { struct strbuf ctlbuf; struct strbuf databuf; t_uscalar_t flags; int fildes; int offset; };
struct strrecvfd { int fd; uid_t uid; gid_t gid; char fill[8]; };
struct str_mlist { char l_name[FMNAMESZ + 1]; };
struct str_list { int sl_nmods; struct str_mlist *sl_modlist; };
struct bandinfo { unsigned char bi_pri; int bi_flag; };

#ifndef _KERNEL
extern int ioctl(int, int, ...);
extern int isastream(int);
extern int getmsg(int, struct strbuf *, struct strbuf *, int *);
extern int getpmsg(int, struct strbuf *, struct strbuf *, int *, int *);
extern int putmsg(int, const struct strbuf *, const struct strbuf *, int);
extern int putpmsg(int, const struct strbuf *, const struct strbuf *, int, int);
#endif
