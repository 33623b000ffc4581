/*
 * A Solaris driver that uses every platform's threads, waits and interrupts, and prints what it sees.
 * Minor N runs trial N in open. Routines of other platforms are called undeclared.
 */
#include <sys/types.h>
#include <sys/conf.h>
#include <sys/modctl.h>
#include <sys/stream.h>
#include <sys/sunddi.h>
#include <sys/lock_def.h>
#include <sys/lockl.h>
#include <sys/sleep.h>

extern void *kernel_thread_w_arg();

static kmutex_t lock;
static kcondvar_t changed;
static dev_info_t *device;
static int starts, is_up, loaded, count;
static lock_t word = LOCK_AVAIL;
static tid_t event = EVENT_NULL;

static void resident(void)
{
	mutex_enter(&lock);
	starts++;
	is_up = 1;
	cv_signal(&changed);
	for (;;)
		cv_wait(&changed, &lock);
}

static void load(void *value) { loaded = (int)value; }

static void at_load_time(void)
{
	delay(1);
	mutex_enter(&lock);
	printf("loaded %d, started %d times\n", loaded, starts);
	mutex_exit(&lock);
}

static void hold(int *ticks)
{
	mutex_enter(&lock);
	delay(*ticks);
	count += *ticks;
	mutex_exit(&lock);
	thread_exit();
}

static void sleeping_holders(void)
{
	kt_did_t ids[3];
	int ticks;

	for (ticks = 1; ticks <= 3; ticks++)
		ids[ticks - 1] = thread_create(NULL, 0, hold, &ticks, sizeof ticks, &p0, TS_RUN, 0)->t_did;
	for (ticks = 0; ticks < 3; ticks++)
		thread_join(ids[ticks]);
	printf("%d ticks in %d\n", count, (int)ddi_get_lbolt());
}

static void serve(int *requests)
{
	for (;;) {
		assert_wait(requests, 1);
		thread_block();
		if (thread_should_halt(current_thread()))
			thread_halt_self();
		++*requests;
	}
}

static void tru64(void)
{
	void *thread = kernel_thread_w_arg(0, serve, &count);
	int error = mpsleep(&error, 0, "nap", 2, NULL, 0);

	thread_wakeup(&count);
	delay(1);
	thread_terminate(thread);
	printf("%d request, nap %s\n", count, error == EAGAIN ? "timed out" : "woken");
}

static void give_up(void *thread) { e_clear_wait((tid_t)thread, THREAD_TIMED_OUT); }

static void ring(void *unused)
{
	(void)lockl(&word, LOCK_SHORT);
	e_wakeup(&event);
	unlockl(&word);
}

static void aix(void)
{
	int result;

	(void)timeout(give_up, (void *)thread_self(), 1);
	e_assert_wait(&event, 0);
	result = e_block_thread();
	(void)lockl(&word, LOCK_SHORT);
	(void)taskq_dispatch(system_taskq, ring, NULL, TQ_SLEEP);
	(void)e_sleepl(&word, &event, EVENT_SHORT);
	printf("result %d, event %d, held %d\n", result, event, IS_LOCKED(&word));
	unlockl(&word);
}

static ddi_softint_handle_t soft;

static uint_t soft_handler(caddr_t first, caddr_t second)
{
	printf("%s %s\n", first, second);
	return DDI_INTR_CLAIMED;
}

static uint_t hard_handler(caddr_t first, caddr_t second)
{
	return ddi_intr_trigger_softint(soft, second) == DDI_SUCCESS;
}

static void interrupts(void)
{
	static ddi_intr_handle_t vectors[2];
	int made, i;

	(void)ddi_intr_add_softint(device, &soft, DDI_INTR_SOFTPRI_DEFAULT, soft_handler, "vector");
	(void)ddi_intr_alloc(device, vectors, DDI_INTR_TYPE_FIXED, 0, 2, &made, DDI_INTR_ALLOC_NORMAL);
	for (i = 0; i < made; i++) {
		(void)ddi_intr_add_handler(vectors[i], hard_handler, NULL, i == 0 ? "zero" : "one");
		(void)ddi_intr_enable(vectors[i]);
	}
	(void)ddi_intr_disable(vectors[0]);
}

static void say(void *text) { printf("%s\n", text); }

static void cancel_by_call(void)
{
	static char kept[] = "kept", cancelled[] = "cancelled";

	(void)timeout(say, kept, 2);
	(void)timeout(say, cancelled, 2);
	(void)__qsafe_untimeout_call(say, cancelled);
	delay(3);
}

static void (*trials[])(void) = {
	at_load_time, sleeping_holders, tru64, aix, interrupts, cancel_by_call
};

static int trial_open(queue_t *q, dev_t *devp, int flag, int sflag, cred_t *cr)
{
	qprocson(q);
	trials[getminor(*devp)]();
	return 0;
}

static int trial_close(queue_t *q, int flag, cred_t *cr)
{
	qprocsoff(q);
	return 0;
}

static int trial_put(queue_t *q, mblk_t *mp)
{
	freemsg(mp);
	return 0;
}

static int trial_attach(dev_info_t *dip, ddi_attach_cmd_t cmd)
{
	ddi_taskq_t *tasks = ddi_taskq_create(dip, "load", 1, TASKQ_DEFAULTPRI, 0);

	device = dip;
	(void)ddi_taskq_dispatch(tasks, load, (void *)7, DDI_SLEEP);
	ddi_taskq_destroy(tasks);
	(void)thread_create(NULL, 0, resident, NULL, 0, &p0, TS_RUN, minclsyspri);
	mutex_enter(&lock);
	while (!is_up)
		cv_wait(&changed, &lock);
	mutex_exit(&lock);
	return DDI_SUCCESS;
}

static struct module_info info = { 0, "trial", 0, INFPSZ, 512, 128 };
static struct qinit rinit = { NULL, NULL, trial_open, trial_close, NULL, &info };
static struct qinit winit = { trial_put, NULL, NULL, NULL, NULL, &info };
static struct streamtab tab = { &rinit, &winit };
DDI_DEFINE_STREAM_OPS(ops, nulldev, nulldev, trial_attach, nodev, nodev, NULL, D_MP, &tab, NULL);
static struct modldrv driver = { &mod_driverops, "trial", &ops };
static struct modlinkage linkage = { MODREV_1, { &driver, NULL } };

int _init(void) { return mod_install(&linkage); }
