/* AIX module: each message restarts a timer and a watchdog, whose handlers count under the lock. */
#include "aix_module.h"
#include <sys/timer.h>
#include <sys/watchdog.h>

struct beat {
	struct watchdog dog;
	Simple_lock lock;
	struct trb *timer;
	int is_started, beats;
};

static void expired(struct trb *t)
{
	struct beat *b = (struct beat *)t->func_data;
	int old = disable_lock(INTMAX, &b->lock);

	b->is_started = 0;
	b->beats++;
	unlock_enable(old, &b->lock);
}

static void bark(struct watchdog *w)
{
	struct beat *b = (struct beat *)w;
#ifdef BARE_HANDLER
	b->beats = 0;
#else
	int old = disable_lock(INTMAX, &b->lock);

	b->beats = 0;
	unlock_enable(old, &b->lock);
#endif
}

static int beat_open(queue_t *q, dev_t *devp, int flag, int sflag, cred_t *cr)
{
	struct beat *b;

	if (q->q_ptr != NULL)
		return 0;
	if ((b = xmalloc(sizeof *b, 2, pinned_heap)) == NULL)
		return ENOMEM;
	bzero(b, sizeof *b);
	if ((b->timer = talloc()) == NULL) {
		xmfree(b, pinned_heap);
		return ENOMEM;
	}
	simple_lock_init(&b->lock);
	b->timer->func = expired;
	b->timer->func_data = (unsigned long)b;
	b->timer->ipri = INTTIMER;
	b->dog.func = bark;
	b->dog.restart = 1;
	while (w_init(&b->dog))
		continue;
	q->q_ptr = WR(q)->q_ptr = b;
	return 0;
}

static int beat_close(queue_t *q, int flag, cred_t *cr)
{
	struct beat *b = q->q_ptr;
	int old = disable_lock(INTMAX, &b->lock);

#ifdef STOP_ONCE
	(void)tstop(b->timer);
#else
	while (tstop(b->timer)) {
#ifndef KEEP_LOCK
		unlock_enable(old, &b->lock);
		old = disable_lock(INTMAX, &b->lock);
#endif
	}
#endif
	unlock_enable(old, &b->lock);
	w_stop(&b->dog);
#ifndef NO_CLEAR
	while (w_clear(&b->dog))
		continue;
#endif
	tfree(b->timer);
	xmfree(b, pinned_heap);
	return 0;
}

static int beat_put(queue_t *q, mblk_t *mp)
{
	struct beat *b = q->q_ptr;
	int old = disable_lock(INTMAX, &b->lock);

	b->beats++;
	if (!b->is_started) {
		b->is_started = 1;
		b->timer->flags = T_INCINTERVAL;
		b->timer->timeout.it_value.tv_sec = 0;
		b->timer->timeout.it_value.tv_nsec = 20 * NS_PER_MSEC;
		tstart(b->timer);
	}
	w_start(&b->dog);
	unlock_enable(old, &b->lock);
	putnext(q, mp);
	return 0;
}

AIX_MODULE("beat", STR_MPSAFE | STR_QSAFETY, SQLVL_QUEUEPAIR, beat_open, beat_close, beat_put, NULL, beat_put, NULL)
