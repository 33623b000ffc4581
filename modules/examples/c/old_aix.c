/*
 * AIX driver in the style of 1990: K&R definitions, an SVR3 open routine, and no thought of a second
 * CPU. It returns what it is sent. As it does not claim STR_MPSAFE, the framework protects it.
 * -DCLAIM_MPSAFE makes that claim and nothing else, and two opens then race for a unit.
 */
#include <sys/types.h>
#include <sys/errno.h>
#include <sys/param.h>
#include <sys/sysmacros.h>
#include <sys/user.h>
#include <sys/device.h>
#include <sys/stropts.h>
#include <sys/strconf.h>
#include <sys/stream.h>

#define NUNITS 2

extern int qenable();
int oldopen(), oldclose(), oldrsrv(), oldwput(), oldwsrv();

struct module_info oldminfo = { 902, "old", 0, INFPSZ, 512, 128 };
struct qinit oldrinit = { NULL, oldrsrv, oldopen, oldclose, NULL, &oldminfo, NULL };
struct qinit oldwinit = { oldwput, oldwsrv, NULL, NULL, NULL, &oldminfo, NULL };
struct streamtab oldinfo = { &oldrinit, &oldwinit };

struct unit {
	queue_t *rq;
	int retry;
} units[NUNITS];

static oldopen(q, dev, flag, sflag)
queue_t *q;
dev_t dev;
{
	register n = minor(dev);

	if (sflag == CLONEOPEN)
		for (n = 0; n < NUNITS && units[n].rq; n++)
			;
	if (n >= NUNITS) {
		u.u_error = EBUSY;
		return OPENFAIL;
	}
	units[n].rq = q;
	q->q_ptr = WR(q)->q_ptr = (caddr_t)&units[n];
	return n;
}

static oldclose(q)
queue_t *q;
{
	register struct unit *up = (struct unit *)q->q_ptr;

	if (up->retry)
		unbufcall(up->retry);
	up->retry = 0;
	up->rq = NULL;
}

static oldwput(q, mp)
queue_t *q;
mblk_t *mp;
{
	switch (mp->b_datap->db_type) {
	case M_DATA:
		putq(q, mp);
		break;
	case M_FLUSH:
		turn(q, mp);
		break;
	case M_IOCTL:
		mp->b_datap->db_type = M_IOCNAK;
		qreply(q, mp);
		break;
	default:
		freemsg(mp);
	}
}

static void turn(q, mp)
queue_t *q;
mblk_t *mp;
{
	if (*mp->b_rptr & FLUSHW)
		flushq(q, FLUSHDATA);
	*mp->b_rptr &= ~FLUSHW;
	if (*mp->b_rptr & FLUSHR)
		qreply(q, mp);
	else
		freemsg(mp);
}

static oldrsrv(q)
queue_t *q;
{
	qenable(WR(q));
}

static oldwsrv(q)
queue_t *q;
{
	register struct unit *up = (struct unit *)q->q_ptr;
	register mblk_t *mp, *copy;

	while (canput(RD(q)->q_next) && (mp = getq(q))) {
		if (!(copy = copymsg(mp))) {
			if (up->retry)
				unbufcall(up->retry);
			if (up->retry = bufcall(msgdsize(mp), BPRI_MED, qenable, q)) {
				putbq(q, mp);
				return;
			}
		} else
			qreply(q, copy);
		freemsg(mp);
	}
}

old_config(dev, cmd, uiop)
dev_t dev;
struct uio *uiop;
{
	static strconf_t conf = { "old", &oldinfo, STR_OLD_OPEN };

#ifdef CLAIM_MPSAFE
	conf.sc_flags |= STR_MPSAFE;
	conf.sc_sqlevel = SQLVL_QUEUEPAIR;
#endif
	conf.sc_major = major(dev);
	switch (cmd) {
	case CFG_INIT:
		return str_install(STR_LOAD_DEV, &conf);
	case CFG_TERM:
		return str_install(STR_UNLOAD_DEV, &conf);
	}
	return EINVAL;
}
