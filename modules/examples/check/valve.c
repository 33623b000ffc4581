/*
 * Solaris module: holds output while it is stopped, keeps the last input, and drains in close.
 * It is correct as it stands, and each -D switch plants one fault.
 */
#include "../c/solaris_module.h"

#define VALVE_SHUT 0x7601
#define VALVE_OPEN 0x7602
#define VALVE_LIMIT 0x7603

struct valve {
	int shut, limit;
	mblk_t *last;
};

static int valve_open(queue_t *q, dev_t *devp, int flag, int sflag, cred_t *cr)
{
#ifndef OPEN_TWICE
	if (q->q_ptr != NULL)
		return 0;
#endif
	q->q_ptr = WR(q)->q_ptr = kmem_zalloc(sizeof(struct valve), KM_SLEEP);
	qprocson(q);
	return 0;
}

static int valve_close(queue_t *q, int flag, cred_t *cr)
{
	struct valve *v = q->q_ptr;

#ifndef STAY_SHUT
	v->shut = 0;
	qenable(WR(q));
#endif
	while (WR(q)->q_first != NULL)
#ifdef STAY_SHUT
		qwait(q);
#else
		if (!qwait_sig(q))
			break;
#endif
	qprocsoff(q);
#ifndef KEEP_LAST
	freemsg(v->last);
#endif
	kmem_free(v, sizeof *v);
	q->q_ptr = WR(q)->q_ptr = NULL;
	return 0;
}

static int valve_rput(queue_t *q, mblk_t *mp)
{
	struct valve *v = q->q_ptr;

	switch (DB_TYPE(mp)) {
	case M_DATA:
		freemsg(v->last);
		v->last = copymsg(mp);
		break;
	case M_HANGUP:
		freemsg(v->last);
#ifndef STALE_LAST
		v->last = NULL;
#endif
		break;
	}
	putnext(q, mp);
	return 0;
}

static void valve_ioctl(queue_t *q, mblk_t *mp)
{
	struct valve *v = q->q_ptr;
	struct iocblk *ioc = (struct iocblk *)mp->b_rptr;

	switch (ioc->ioc_cmd) {
	case VALVE_SHUT:
		v->shut = 1;
		break;
	case VALVE_OPEN:
		v->shut = 0;
#ifndef OPEN_QUIETLY
		qenable(q);
#endif
		break;
	case VALVE_LIMIT:
		if (ioc->ioc_count == TRANSPARENT) {
			mcopyin(mp, NULL, sizeof(int), NULL);
			qreply(q, mp);
			return;
		}
#ifndef TRUST_ARGUMENT
		if (miocpullup(mp, sizeof(int)) != 0) {
			miocnak(q, mp, 0, EINVAL);
			return;
		}
#endif
		v->limit = *(int *)mp->b_cont->b_rptr;
		break;
	default:
		putnext(q, mp);
		return;
	}
	miocack(q, mp, 0, 0);
}

static int valve_wput(queue_t *q, mblk_t *mp)
{
	struct valve *v = q->q_ptr;
	struct copyresp *cp;

	switch (DB_TYPE(mp)) {
	case M_DATA:
	case M_PROTO:
		if (!putq(q, mp))
			freemsg(mp);
		return 0;
	case M_IOCTL:
		valve_ioctl(q, mp);
		return 0;
	case M_IOCDATA:
		cp = (struct copyresp *)mp->b_rptr;
		if (cp->cp_cmd != VALVE_LIMIT)
			break;
		if (cp->cp_rval != 0) {
			freemsg(mp);
			return 0;
		}
		v->limit = *(int *)mp->b_cont->b_rptr;
		miocack(q, mp, 0, 0);
		return 0;
	case M_STOP:
		v->shut = 1;
		break;
	case M_START:
		v->shut = 0;
#ifndef START_QUIETLY
		qenable(q);
#endif
		break;
	case M_FLUSH:
		if (*mp->b_rptr & FLUSHW)
			flushq(q, FLUSHDATA);
		break;
	}
	putnext(q, mp);
	return 0;
}

static int valve_wsrv(queue_t *q)
{
	struct valve *v = q->q_ptr;
	mblk_t *mp;

	while ((mp = getq(q)) != NULL) {
		if (v->shut || !bcanputnext(q, mp->b_band)) {
			(void)putbq(q, mp);
			break;
		}
		putnext(q, mp);
	}
	return 0;
}

SOLARIS_MODULE("valve", D_MP | D_MTQPAIR, valve_open, valve_close, valve_rput, NULL, valve_wput,
    valve_wsrv)
