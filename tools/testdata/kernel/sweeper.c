/*
 * Solaris module: a thread that starts at load time resets every stream's count once a second, and a
 * soft interrupt does the counting. Unloading stops the thread and waits for it.
 */
#include "solaris_module.h"
#include <sys/callb.h>
#include <sys/thread.h>

struct line { struct line *next; int count; ddi_softintr_t soft; };

static kmutex_t lock;
static kcondvar_t changed;
static struct line *lines;
static kt_did_t sweeper;
static int is_stopping;
static struct line spare;

static void sweep(void)
{
	callb_cpr_t cpr;
	struct line *l;

	CALLB_CPR_INIT(&cpr, &lock, callb_generic_cpr, "sweep");
	mutex_enter(&lock);
	while (!is_stopping) {
		for (l = lines; l != NULL; l = l->next)
			l->count = 0;
		if (lines == NULL)
			cv_wait(&changed, &lock);
		else
			(void)cv_reltimedwait(&changed, &lock, drv_usectohz(1000000), TR_CLOCK_TICK);
	}
	CALLB_CPR_EXIT(&cpr);
	thread_exit();
}

static uint_t count(caddr_t arg)
{
#ifndef BARE_HANDLER
	mutex_enter(&lock);
#endif
	((struct line *)arg)->count++;
#ifndef BARE_HANDLER
	mutex_exit(&lock);
#endif
	return DDI_INTR_CLAIMED;
}

static int sweep_open(queue_t *q, dev_t *devp, int flag, int sflag, cred_t *cr)
{
	struct line *l;

	if (q->q_ptr != NULL)
		return 0;
	q->q_ptr = WR(q)->q_ptr = l = kmem_zalloc(sizeof *l, KM_SLEEP);
	(void)ddi_add_softintr(NULL, DDI_SOFTINT_LOW, &l->soft, NULL, NULL, count, (caddr_t)l);
	mutex_enter(&lock);
	l->next = lines;
	lines = l;
	cv_signal(&changed);
	mutex_exit(&lock);
	qprocson(q);
	return 0;
}

static int sweep_close(queue_t *q, int flag, cred_t *cr)
{
	struct line *l = q->q_ptr, **link;

	qprocsoff(q);
	ddi_remove_softintr(l->soft);
#ifndef STAY_LISTED
	mutex_enter(&lock);
	for (link = &lines; *link != l; link = &(*link)->next)
		continue;
	*link = l->next;
	mutex_exit(&lock);
#endif
	kmem_free(l, sizeof *l);
	return 0;
}

static int sweep_put(queue_t *q, mblk_t *mp)
{
	ddi_trigger_softintr(((struct line *)q->q_ptr)->soft);
	putnext(q, mp);
	return 0;
}

static struct module_info info = { 0, "sweeper", 0, INFPSZ, 512, 128 };
static struct qinit rinit = { sweep_put, NULL, sweep_open, sweep_close, NULL, &info };
static struct qinit winit = { sweep_put, NULL, NULL, NULL, NULL, &info };
static struct streamtab tab = { &rinit, &winit };
static struct fmodsw sw = { "sweeper", &tab, D_MP | D_MTQPAIR };
static struct modlstrmod strmod = { &mod_strmodops, "sweeper", &sw };
static struct modlinkage linkage = { MODREV_1, { &strmod, NULL } };

int _init(void)
{
	(void)ddi_add_softintr(NULL, DDI_SOFTINT_LOW, &spare.soft, NULL, NULL, count, (caddr_t)&spare);
	sweeper = thread_create(NULL, 0, sweep, NULL, 0, &p0, TS_RUN, minclsyspri)->t_did;
	return mod_install(&linkage);
}

int _fini(void)
{
	int error = mod_remove(&linkage);

#ifndef LEAVE_HANDLER
	if (error == 0)
		ddi_remove_softintr(spare.soft);
#endif
#ifndef LEAVE_THREAD
	if (error == 0) {
		mutex_enter(&lock);
		is_stopping = 1;
		cv_signal(&changed);
		mutex_exit(&lock);
		thread_join(sweeper);
	}
#endif
	return error;
}

int _info(struct modinfo *mi) { return mod_info(&linkage, mi); }
