/*
 * Solaris module: lets three messages down and then holds the rest, and keeps the ioctl HOLDER_WAIT,
 * until it is released. Each BY_ switch is one correct way to be released. With none, nothing does it.
 */
#include "solaris_module.h"

#define HOLDER_WAIT 0x6801
#define HOLDER_GO 0x6802

struct holder { int credit; mblk_t *asked; timeout_id_t timer; };

static void release(void *arg)
{
	queue_t *q = arg;
	struct holder *h = q->q_ptr;
	mblk_t *asked = h->asked;

	h->asked = NULL;
	h->credit = 3;
	qenable(q);
	if (asked != NULL)
		miocack(q, asked, 0, 0);
}

static void tick(void *arg)
{
	queue_t *q = arg;

	((struct holder *)q->q_ptr)->timer = 0;
#ifdef BY_POLLING
	qenable(q);
#else
	release(q);
#endif
}

/* No search finds a message that passes this. */
static int is_signed(mblk_t *mp)
{
	return DB_TYPE(mp) == M_PCPROTO && MBLKL(mp) == 5 && strncmp((char *)mp->b_rptr, "\1\7\3\5\2", 5) == 0;
}

static int holder_open(queue_t *q, dev_t *devp, int flag, int sflag, cred_t *cr)
{
	struct holder *h;

	if (q->q_ptr != NULL)
		return 0;
	q->q_ptr = WR(q)->q_ptr = h = kmem_zalloc(sizeof *h, KM_SLEEP);
	h->credit = 3;
	qprocson(q);
	return 0;
}

static int holder_close(queue_t *q, int flag, cred_t *cr)
{
	struct holder *h = q->q_ptr;

	if (h->timer != 0)
		(void)quntimeout(WR(q), h->timer);
	h->timer = (timeout_id_t)1;	/* so that none is armed again */
	qprocsoff(q);
	freemsg(h->asked);
	kmem_free(h, sizeof *h);
	q->q_ptr = WR(q)->q_ptr = NULL;
	return 0;
}

static int holder_rput(queue_t *q, mblk_t *mp)
{
#ifdef BY_BREAK
	if (DB_TYPE(mp) == M_BREAK)
		release(WR(q));
#endif
#ifdef BY_SIGNATURE
	if (is_signed(mp))
		release(WR(q));
#endif
#ifdef BY_POLLING
	if (is_signed(mp))
		((struct holder *)q->q_ptr)->credit = 3;
#endif
	putnext(q, mp);
	return 0;
}

static int holder_wput(queue_t *q, mblk_t *mp)
{
	struct holder *h = q->q_ptr;
	int cmd = DB_TYPE(mp) == M_IOCTL ? ((struct iocblk *)mp->b_rptr)->ioc_cmd : 0;

#ifndef NO_DATA
	if (DB_TYPE(mp) == M_DATA)
		return putq(q, mp);
#endif
#if !defined(NO_WAIT) && !defined(BY_POLLING)
	if (cmd == HOLDER_WAIT && h->asked == NULL) {
		h->asked = mp;
		return 0;
	}
#endif
#ifdef BY_IOCTL
	if (cmd == HOLDER_GO)
		release(q);
#endif
#ifdef BY_TIMER
	if (cmd == HOLDER_GO && h->timer == 0)
		h->timer = qtimeout(q, tick, q, 300);
#endif
	if (DB_TYPE(mp) == M_FLUSH && (*mp->b_rptr & FLUSHW))
		flushq(q, FLUSHDATA);
	putnext(q, mp);
	return 0;
}

static int holder_wsrv(queue_t *q)
{
	struct holder *h = q->q_ptr;
	mblk_t *mp;

	while ((mp = getq(q)) != NULL) {
		if (h->credit == 0 || !bcanputnext(q, mp->b_band)) {
			(void)putbq(q, mp);
#ifdef BY_POLLING
			if (h->timer == 0)
				h->timer = qtimeout(q, tick, q, 150);
#endif
			break;
		}
		h->credit--;
		putnext(q, mp);
	}
	return 0;
}

#ifdef NO_DATA
#define holder_wsrv NULL
#endif
SOLARIS_MODULE("holder", D_MP | D_MTQPAIR, holder_open, holder_close, holder_rput, NULL, holder_wput, holder_wsrv)
