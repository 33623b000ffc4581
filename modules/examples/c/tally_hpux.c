/*
 * HP-UX module: counts the bytes that pass down all its streams. Each queue pair has a perimeter of
 * its own, so the total needs a spinlock. -DSPL_ONLY trusts splstr() instead, which is enough only
 * under uniprocessor emulation: add -DEMULATED to see that.
 */
#include "../h/types.h"
#include "../h/errno.h"
#include "../h/conf.h"
#include "../h/stream.h"
#include "../h/stropts.h"
#include "../h/spinlock.h"

#ifdef EMULATED
#define MP_FLAG 0
#else
#define MP_FLAG MGR_IS_MP
#endif

static lock_t *tally_lock;
static long tally_bytes;

static int tally_open(queue_t *q, dev_t *devp, int flag, int sflag, cred_t *cr)
{
	return sflag == MODOPEN ? 0 : ENXIO;
}

static int tally_close(queue_t *q, int flag, cred_t *cr)
{
	return 0;
}

static int tally_wput(queue_t *q, mblk_t *mp)
{
	int size = msgdsize(mp);
#ifdef SPL_ONLY
	int s = splstr();

	tally_bytes += size;
	splx(s);
#else
	spinlock(tally_lock);
	tally_bytes += size;
	spinunlock(tally_lock);
#endif
	putnext(q, mp);
	return 0;
}

static struct module_info info = { 903, "tally", 0, INFPSZ, 512, 128 };
static struct qinit rinit = { putnext, NULL, tally_open, tally_close, NULL, &info, NULL };
static struct qinit winit = { tally_wput, NULL, NULL, NULL, NULL, &info, NULL };

static streams_info_t tally_str_info = {
	"tally",
	-1,
	{ &rinit, &winit, NULL, NULL },
	STR_IS_MODULE | STR_SYSV4_OPEN | MP_FLAG,
	SQLVL_QUEUEPAIR,
	"",
};

int tally_install(void)
{
	tally_lock = alloc_spinlock(STREAMS_USR1_LOCK_ORDER, "tally");
	return str_install(&tally_str_info);
}
