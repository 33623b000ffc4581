/*
 * Solaris module that consults missing code. Each flag puts a fault beside something that qsafe excuses.
 * -DDROP_IOCTL: it loses an ioctl that the stub was never given. -DNO_WAKEUP: open waits on a variable of its own.
 * -DBEHIND_CALL: a helper, which runs only if a call succeeds, follows NULL. -DEARLY_FREE: close frees what the kstat reads.
 */
#include "solaris_module.h"
#include <sys/debug.h>
#include <sys/kstat.h>

extern int oracle_ready(void), oracle_kinds[4];
extern void oracle_take(mblk_t *);
extern kcondvar_t oracle_tick;

struct seat { kmutex_t lock; kcondvar_t own; kstat_t *ksp; int *count; };

static int update(kstat_t *ksp, int rw)
{
	struct seat *s = ksp->ks_private;

	return s->count == NULL || *s->count < 0;
}

static int oracle_open(queue_t *q, dev_t *devp, int flag, int sflag, cred_t *cr)
{
	struct seat *s;

	if (q->q_ptr != NULL)
		return 0;
	q->q_ptr = WR(q)->q_ptr = s = kmem_zalloc(sizeof *s, KM_SLEEP);
	s->count = kmem_zalloc(sizeof (int), KM_SLEEP);
	mutex_init(&s->lock, NULL, MUTEX_DRIVER, NULL);
	mutex_enter(&s->lock);
#ifdef NO_WAKEUP
	cv_wait(&s->own, &s->lock);
#else
	cv_wait(&oracle_tick, &s->lock);
#endif
	mutex_exit(&s->lock);
	if ((s->ksp = kstat_create("oracle", 0, "seat", "misc", KSTAT_TYPE_RAW, 0, KSTAT_FLAG_VIRTUAL)) != NULL) {
		s->ksp->ks_private = s;
		s->ksp->ks_update = update;
		kstat_install(s->ksp);
	}
	qprocson(q);
	return 0;
}

static int oracle_close(queue_t *q, int flag, cred_t *cr)
{
	struct seat *s = q->q_ptr;
	int *count = s->count;

	qprocsoff(q);
#ifdef EARLY_FREE
	/* Only a reader that comes between these lines sees the stale pointer. */
	kmem_free(count, sizeof (int));
	delay(1);
	s->count = NULL;
	kstat_delete(s->ksp);
#else
	kstat_delete(s->ksp);
	kmem_free(count, sizeof (int));
#endif
	kmem_free(s, sizeof *s);
	return 0;
}

static void count(mblk_t *mp)
{
#ifdef BEHIND_CALL
	mp->b_cont->b_band++;
#endif
}

static int oracle_wput(queue_t *q, mblk_t *mp)
{
	switch (DB_TYPE(mp)) {
	case M_IOCTL:
#ifdef DROP_IOCTL
		if (((struct iocblk *)mp->b_rptr)->ioc_count == 0) {
			freemsg(mp);
			return 0;
		}
#endif
		oracle_take(mp);
		return 0;
	case M_BREAK:
		ASSERT(oracle_kinds[1] == 3);
		break;
	case M_DATA:
		if (oracle_ready() == 0)
			count(mp);
	}
	putnext(q, mp);
	return 0;
}

SOLARIS_MODULE("oracle", D_MP, oracle_open, oracle_close, (int (*)())putnext, NULL, oracle_wput, NULL)
