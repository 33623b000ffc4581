/*
 * A Solaris module in which each write pokes the stream that was opened last, and whose open may
 * replace a table that _init allocated. It is correct unless -DLOSE_TABLE leaves the old one allocated.
 */
#include "pass.h"

struct peer { int poked, passed; };

static kmutex_t last_lock;
static struct peer *last;
static int *table, opens;

static int peer_open(queue_t *q, dev_t *devp, int flag, int sflag, cred_t *cr)
{
	if (q->q_ptr != NULL)
		return 0;
	q->q_ptr = WR(q)->q_ptr = kmem_zalloc(sizeof(struct peer), KM_SLEEP);
	mutex_enter(&last_lock);
	last = q->q_ptr;
	if (opens++ == 0) {
#ifndef LOSE_TABLE
		kmem_free(table, sizeof *table);
#endif
		table = kmem_zalloc(2 * sizeof *table, KM_NOSLEEP);
	}
	mutex_exit(&last_lock);
	qprocson(q);
	return 0;
}

static int peer_close(queue_t *q, int flag, cred_t *cr)
{
	qprocsoff(q);
	mutex_enter(&last_lock);
	if (last == q->q_ptr)
		last = NULL;
	mutex_exit(&last_lock);
	kmem_free(q->q_ptr, sizeof(struct peer));
	q->q_ptr = WR(q)->q_ptr = NULL;
	return 0;
}

static int pass_on(queue_t *q, mblk_t *mp)
{
	((struct peer *)q->q_ptr)->passed++;
	putnext(q, mp);
	return 0;
}

static int peer_rput(queue_t *q, mblk_t *mp)
{
	return pass_on(q, mp);
}

static int peer_wput(queue_t *q, mblk_t *mp)
{
	mutex_enter(&last_lock);
	if (last != NULL && last != q->q_ptr)
		last->poked = 1;
	mutex_exit(&last_lock);
	return pass_on(q, mp);
}

static int install(struct modlinkage *linkage)
{
	mutex_init(&last_lock, NULL, MUTEX_DRIVER, NULL);
	table = kmem_zalloc(sizeof *table, KM_SLEEP);
	/* This one is the module's to keep, with no pointer to it. */
	(void)kmem_zalloc(sizeof *table, KM_SLEEP);
	return mod_install(linkage);
}

#define mod_install install
SOLARIS_MODULE("peer", D_MP | D_MTQPAIR, peer_open, peer_close, peer_rput, NULL, peer_wput, NULL)
