/*
 * Notes for lock_lint, and stores that change nothing. As it stands every access holds the lock.
 * -DPEEK reads `level` without it, and -DPOKE writes it so. -DREADABLE says that it may be read so.
 * -DALONE sets `spare` without the lock that a note gives it, where nothing else can be touching it.
 * -DSAME has both sides store one value in `seen`, and -DDIFFERENT has each store its own.
 * -DTOLD stores an ioctl's argument in `told`, which changes nothing for as long as that is zero.
 */
#include "solaris_module.h"
#include <sys/note.h>

struct gauge { kmutex_t lock; int level, spare, seen, told; };

_NOTE(MUTEX_PROTECTS_DATA(gauge::lock, gauge::{level spare}))
#ifdef READABLE
_NOTE(DATA_READABLE_WITHOUT_LOCK(gauge::level))
#endif

static int gauge_open(queue_t *q, dev_t *devp, int flag, int sflag, cred_t *cr)
{
	struct gauge *g;

	if (q->q_ptr != NULL)
		return 0;
	g = kmem_zalloc(sizeof *g, KM_SLEEP);
	mutex_init(&g->lock, NULL, MUTEX_DRIVER, NULL);
	g->level = g->seen = 1;
	q->q_ptr = WR(q)->q_ptr = g;
	qprocson(q);
	return 0;
}

static int gauge_close(queue_t *q, int flag, cred_t *cr)
{
	struct gauge *g = q->q_ptr;

	qprocsoff(q);
	mutex_destroy(&g->lock);
	kmem_free(g, sizeof *g);
	q->q_ptr = WR(q)->q_ptr = NULL;
	return 0;
}

static int gauge_wput(queue_t *q, mblk_t *mp)
{
	struct gauge *g = q->q_ptr;

#if defined(SAME) || defined(DIFFERENT)
	g->seen = 1;
#endif
#ifdef TOLD
	if (DB_TYPE(mp) == M_IOCTL && ((struct iocblk *)mp->b_rptr)->ioc_cmd == 0x6701 &&
	    miocpullup(mp, sizeof (int)) == 0 && *(unsigned *)mp->b_cont->b_rptr < 100)
		g->told = *(int *)mp->b_cont->b_rptr;
#endif
#ifdef ALONE
	g->spare++;
#endif
	mutex_enter(&g->lock);
	g->level++;
	mutex_exit(&g->lock);
	putnext(q, mp);
	return 0;
}

static int gauge_rput(queue_t *q, mblk_t *mp)
{
	struct gauge *g = q->q_ptr;

#ifdef SAME
	g->seen = 1;
#elif defined(DIFFERENT)
	g->seen = 2;
#endif
#ifdef TOLD
	if (g->told == DB_TYPE(mp))
		cmn_err(CE_NOTE, "gauge: that type has come");
#endif
#ifdef PEEK
	if (g->level == 0)
		cmn_err(CE_NOTE, "gauge: the level has wrapped");
#endif
#ifdef POKE
	g->level = 0;
#endif
	putnext(q, mp);
	return 0;
}

SOLARIS_MODULE("gauge", D_MP | D_MTPERQ, gauge_open, gauge_close, gauge_rput, NULL, gauge_wput, NULL)
