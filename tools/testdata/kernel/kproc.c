/* AIX module: each stream has a kernel process that counts its messages. A lock word guards the total. */
#include "aix_module.h"
#include <sys/lockl.h>
#include <sys/thread.h>

#define WORK 0x100
#define STOP 0x200

struct clerk { Simple_lock lock; tid_t worker, changed; int is_done, seen; };

#ifdef ZERO_WORD
static lock_t total_lock;
#else
static lock_t total_lock = LOCK_AVAIL;
#endif
static int total;

static int clerk_main(int flag, struct clerk **parameter, int length)
{
	struct clerk *c = *parameter;
	int old = disable_lock(INTMAX, &c->lock);

	c->worker = thread_self();
	e_wakeup(&c->changed);
	unlock_enable(old, &c->lock);
	while (!(et_wait(WORK | STOP, WORK | STOP, EVENT_SHORT) & STOP)) {
		c->seen++;
		(void)lockl(&total_lock, LOCK_SHORT);
		delay(1);
		total++;
		unlockl(&total_lock);
	}
	old = disable_lock(INTMAX, &c->lock);
	c->is_done = 1;
	e_wakeup(&c->changed);
	unlock_enable(old, &c->lock);
	return 0;
}

static int clerk_open(queue_t *q, dev_t *devp, int flag, int sflag, cred_t *cr)
{
	struct clerk *c;
	int old;

	if (q->q_ptr != NULL)
		return 0;
	if ((c = xmalloc(sizeof *c, 2, pinned_heap)) == NULL)
		return ENOMEM;
	bzero(c, sizeof *c);
	simple_lock_init(&c->lock);
	c->changed = EVENT_NULL;
	(void)initp(creatp(), clerk_main, &c, sizeof c, "clerk");
	old = disable_lock(INTMAX, &c->lock);
	while (c->worker == 0)
		(void)e_sleep_thread(&c->changed, &c->lock, LOCK_HANDLER);
	unlock_enable(old, &c->lock);
	q->q_ptr = WR(q)->q_ptr = c;
	return 0;
}

static int clerk_close(queue_t *q, int flag, cred_t *cr)
{
	struct clerk *c = q->q_ptr;
	int old;

	et_post(STOP, c->worker);
#ifndef NO_WAIT
	old = disable_lock(INTMAX, &c->lock);
	while (!c->is_done)
		(void)e_sleep_thread(&c->changed, &c->lock, LOCK_HANDLER);
	unlock_enable(old, &c->lock);
#endif
	xmfree(c, pinned_heap);
	return 0;
}

static int clerk_put(queue_t *q, mblk_t *mp)
{
	if (q->q_ptr != NULL)
		et_post(WORK, ((struct clerk *)q->q_ptr)->worker);
	putnext(q, mp);
	return 0;
}

AIX_MODULE("clerk", STR_MPSAFE, SQLVL_QUEUEPAIR, clerk_open, clerk_close, clerk_put, NULL, clerk_put, NULL)
