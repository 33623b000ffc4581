/* Messages, queues and the STREAMS utilities. */
#pragma once
#include <stropts.h>
#include <poll.h>
#include <sys/cred.h>
#include <sys/ksynch.h>
#include <sys/param.h>
#include <sys/uio.h>

typedef struct free_rtn { QSAFE_MEMBERS(free_rtn) } frtn_t;

/* The spare room has Solaris's notes for checksum offload, which the kernel leaves alone. */
typedef struct datab {
	QSAFE_MEMBERS(datab,
		unsigned char db_struioflag;
		unsigned char *db_struiobase, *db_struiolim, *db_struioptr;
		intptr_t db_cksumstart, db_cksumend, db_cksumstuff;
		union {
			unsigned char data[8];
			struct { union { uint32_t u32; uint16_t u16; } cksum_val; uint16_t flags; uint16_t pad; } cksum;
		} db_struioun;
	)
} dblk_t;

typedef struct msgb { QSAFE_MEMBERS(msgb, struct queue *b_queue; unsigned char b_tag;) } mblk_t;

typedef struct qband { QSAFE_MEMBERS(qband) char __spare[0]; } qband_t;

typedef struct queue { QSAFE_MEMBERS(queue, kmutex_t q_lock; short q_struiot;) } queue_t;

struct module_info { QSAFE_MEMBERS(module_info) };

struct module_stat { QSAFE_MEMBERS(module_stat) };

struct qinit {
	QSAFE_MEMBERS(qinit)
#ifdef __sun
	int (*qi_rwp)();
	int (*qi_infop)();
	int qi_struiot;
#endif
};

struct streamtab { QSAFE_MEMBERS(streamtab) };

struct iocblk { QSAFE_MEMBERS(iocblk) char __spare[0]; };

struct copyreq { QSAFE_MEMBERS(copyreq) char __spare[0]; };

struct copyresp { QSAFE_MEMBERS(copyresp) char __spare[0]; };

union ioctypes { struct iocblk iocblk; struct copyreq copyreq; struct copyresp copyresp; };

typedef struct cmdblk { int cb_cmd; cred_t *cb_cr; unsigned int cb_len; int cb_error; } cmdblk_t;

struct linkblk { QSAFE_MEMBERS(linkblk) char __spare[0]; };

struct stroptions { QSAFE_MEMBERS(stroptions) };

typedef int qfields_t;
typedef int (*qi_putp_t)();
typedef int (*qi_srvp_t)();
typedef int (*qi_qopen_t)();
typedef int (*qi_qclose_t)();
typedef void (*bufcall_fcn_t)();
typedef long bufcall_arg_t;
typedef void (*weld_fcn_t)();
typedef void *weld_arg_t;
typedef void (*streams_put_t)();

#define ioc_uid ioc_cr->cr_uid
#define ioc_gid ioc_cr->cr_gid
#define cq_uid cq_cr->cr_uid
#define cq_gid cq_cr->cr_gid
#define cp_uid cp_cr->cr_uid
#define cp_gid cp_cr->cr_gid

#ifdef __sun
#define IOC_MODELS 0x0ff00000
#define IOC_NONE 0
#define IOC_ILP32 0x00100000
#define IOC_LP64 0x00200000
#define IOC_NATIVE (__SIZEOF_LONG__ == 8 ? IOC_LP64 : IOC_ILP32)
#define IOC_CONVERT_FROM(iocp) ddi_model_convert_from(((struct iocblk *)(iocp))->ioc_flag)

/* Message types and flags that this kernel never sends. */
#pragma qsafe shared
#define M_MULTIDATA 0x03
#define M_EVENT 0x0a
#define M_PCEVENT 0x95
#define M_CMD 0x96
#pragma qsafe end
#define MSGMARKNEXT 0x10
#define MSGNOTMARKNEXT 0x20
#define MSGWAITSYNC 0x40
#define DBLK_REFMAX 255U
#define DBLK_REFMIN 0x1
#define DBLK_COOKED 0x2
#define STRUIO_SPEC 0x1
#define STRUIO_DONE 0x2
#define STRUIO_IP 0x4
#define STRUIO_ZC 0x8
#define STRUIO_ZCNOTIFY 0x10
#define db_cksum16 db_struioun.cksum.cksum_val.u16
#define db_cksum32 db_struioun.cksum.cksum_val.u32
#define DB_CPID(mp) ((mp)->b_datap->db_cpid)
#define DB_TCI(mp) ((mp)->b_datap->db_struioun.cksum.pad)

typedef struct iocblk *IOCP;

#include <qsafe/sync_streams.h>
#endif

#define QNORM 0
#define NBAND 256
#define STRHIGH 5120
#define STRLOW 1024
#define STRMSGSZ 8192
#define STRCTLSZ 1024
#define MAXIOCBSZ 1024
#define BPRI_FT BPRI_HI
#define STRUIOT_NONE (-1)
#define STRUIOT_DONTCARE 0
#define STRUIOT_STANDARD 1
#define SO_ALL (SO_READOPT | SO_WROFF | SO_MINPSZ | SO_MAXPSZ | SO_HIWAT | SO_LOWAT)

#define datamsg(type) ((type) == M_DATA || (type) == M_PROTO || (type) == M_PCPROTO || (type) == M_DELAY)
#define pcmsg(type) ((type) >= QPCTL)
#define queclass(mp) ((mp)->b_datap->db_type >= QPCTL ? QPCTL : QNORM)
#define bpsize(mp) ((unsigned int)((mp)->b_datap->db_lim - (mp)->b_datap->db_base))
#define DB_TYPE(mp) ((mp)->b_datap->db_type)
#define DB_CRED(mp) ((mp)->b_datap->db_credp)
#pragma qsafe shared
#define _RD(q) RD(q)
#define _WR(q) WR(q)
#define _OTHERQ(q) OTHERQ(q)
#pragma qsafe end

#ifdef _KERNEL
#include <sys/cmn_err.h>
#include <sys/debug.h>
#include <sys/kmem.h>
#include <sys/spl.h>

extern mblk_t *allocb(size_t, unsigned int);
extern mblk_t *allocb_wait(size_t, unsigned int, unsigned int, int *);
extern mblk_t *allocb_tmpl(size_t, const mblk_t *);
extern mblk_t *allocb_cred();
extern mblk_t *esballoc(unsigned char *, size_t, unsigned int, frtn_t *);
extern mblk_t *desballoc(unsigned char *, size_t, unsigned int, frtn_t *);
extern mblk_t *reallocb(mblk_t *, size_t, unsigned int);
extern int testb(size_t, unsigned int);
extern void freeb(mblk_t *);
extern void freemsg(mblk_t *);
extern void freemsgchain(mblk_t *);
extern mblk_t *dupb(mblk_t *);
extern mblk_t *dupmsg(mblk_t *);
extern mblk_t *copyb(mblk_t *);
extern mblk_t *copymsg(mblk_t *);
extern void linkb(mblk_t *, mblk_t *);
extern mblk_t *unlinkb(mblk_t *);
extern mblk_t *rmvb(mblk_t *, mblk_t *);
extern int adjmsg(mblk_t *, ssize_t);
extern int pullupmsg(mblk_t *, ssize_t);
extern mblk_t *msgpullup(mblk_t *, ssize_t);
extern size_t msgdsize(mblk_t *);
extern size_t xmsgsize(mblk_t *);
extern mblk_t *mkiocb(unsigned int);
extern mblk_t *allocb_cred_wait();
extern mblk_t *allocb_tryhard(size_t);
extern mblk_t *copymsgchain(mblk_t *);
extern cred_t *msg_getcred(const mblk_t *, pid_t *);
extern cred_t *msg_extractcred(mblk_t *, pid_t *);
extern void mblk_setcred(mblk_t *, cred_t *, pid_t);
extern void mblk_copycred(mblk_t *, const mblk_t *);

extern int putq(queue_t *, mblk_t *);
extern int putbq(queue_t *, mblk_t *);
extern mblk_t *getq(queue_t *);
extern int insq(queue_t *, mblk_t *, mblk_t *);
extern void rmvq(queue_t *, mblk_t *);
extern void flushq(queue_t *, int);
extern void flushband(queue_t *, unsigned char, int);
extern int qsize(queue_t *);
extern int canput(queue_t *);
extern int bcanput(queue_t *, unsigned char);
extern int canputnext(queue_t *);
extern int bcanputnext(queue_t *, unsigned char);
extern void qenable(queue_t *);
extern void noenable(queue_t *);
extern void enableok(queue_t *);
extern int canenable(queue_t *);
extern queue_t *RD(queue_t *);
extern queue_t *WR(queue_t *);
extern queue_t *OTHERQ(queue_t *);
extern queue_t *backq(queue_t *);
extern int SAMESTR(queue_t *);
extern int strqget(queue_t *, qfields_t, unsigned char, void *);
extern int strqset(queue_t *, qfields_t, unsigned char, intptr_t);
extern pl_t freezestr(queue_t *);
extern void unfreezestr();

extern void put(queue_t *, mblk_t *);
extern int putnext(queue_t *, mblk_t *);
extern void qreply(queue_t *, mblk_t *);
extern int putctl(queue_t *, int);
extern int putctl1(queue_t *, int, int);
extern int putctl2(queue_t *, int, int, int);
extern int putnextctl(queue_t *, int);
extern int putnextctl1(queue_t *, int, int);
extern int putnextctl2(queue_t *, int, int, int);
extern void streams_put(streams_put_t, queue_t *, mblk_t *, void *);
extern int weldq(queue_t *, queue_t *, queue_t *, queue_t *, weld_fcn_t, weld_arg_t, queue_t *);
extern int unweldq(queue_t *, queue_t *, queue_t *, queue_t *, weld_fcn_t, weld_arg_t, queue_t *);

extern timeout_id_t timeout(void (*)(), void *, clock_t);
extern clock_t untimeout();
extern timeout_id_t streams_timeout(void (*)(), void *, clock_t);
extern int streams_untimeout(timeout_id_t);
extern bufcall_id_t bufcall(size_t, unsigned int, void (*)(), void *);
extern bufcall_id_t esbbcall(unsigned int, void (*)(), void *);
extern void unbufcall(bufcall_id_t);

extern void qprocson(queue_t *);
extern void qprocsoff(queue_t *);
extern timeout_id_t qtimeout(queue_t *, void (*)(), void *, clock_t);
extern clock_t quntimeout(queue_t *, timeout_id_t);
extern bufcall_id_t qbufcall(queue_t *, size_t, unsigned int, void (*)(), void *);
extern void qunbufcall(queue_t *, bufcall_id_t);
extern void qwriter(queue_t *, mblk_t *, void (*)(), int);
extern void qwait(queue_t *);
extern int qwait_sig(queue_t *);
extern int qassociate(queue_t *, int);

/* Code relies on what its own system's version of this header brings with it. */
#include <errno.h>
#include <sys/untimeout.h>
#ifdef __sun
#include <sys/vnode.h>
#else
#include <sys/lock_def.h>
#include <sys/spinlock.h>
#include <sys/strconf.h>
#endif
#ifdef __osf__
#include <sys/streamadm.h>
#endif
#endif
