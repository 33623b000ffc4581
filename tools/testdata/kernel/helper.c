/*
 * Tru64 module: each stream has a thread that makes its table, since put may not wait for memory, and
 * a timeout that asks for a new one. Close cancels the timeout and stops the thread.
 */
#include <sys/types.h>
#include <sys/errno.h>
#include <sys/stream.h>
#include <sys/sysconfig.h>
#include <sys/kmem.h>
#include <sys/proc.h>
#include <kern/lock.h>

#define TABLE_BYTES 64

struct helper {
	decl_simple_lock_data(, lock)
	thread_t thread;
	int is_wanted, is_armed;
	void *table;
};

static void make_tables(struct helper *h)
{
	int s;

	for (;;) {
		s = splimp();
		simple_lock(&h->lock);
		if (!h->is_wanted)
			assert_wait(h, TRUE);
		h->is_wanted = 0;
		simple_unlock(&h->lock);
		splx(s);
		thread_block();
		if (thread_should_halt(current_thread()))
			thread_halt_self();
		if (h->table != NULL)
			kmem_free(h->table, TABLE_BYTES);
		h->table = kmem_zalloc(TABLE_BYTES, KM_SLEEP);
	}
}

static void ask(void *arg)
{
	struct helper *h = arg;

	h->is_armed = 0;
	simple_lock(&h->lock);
	h->is_wanted = 1;
	thread_wakeup(h);
	simple_unlock(&h->lock);
}

static int helper_open(queue_t *q, dev_t *devp, int flag, int sflag, cred_t *cr)
{
	struct helper *h;

	if (q->q_ptr != NULL)
		return 0;
	q->q_ptr = WR(q)->q_ptr = h = kmem_zalloc(sizeof *h, KM_SLEEP);
	simple_lock_init(&h->lock);
	h->thread = kernel_thread_w_arg(first_task, make_tables, h);
	return 0;
}

static int helper_close(queue_t *q, int flag, cred_t *cr)
{
	struct helper *h = q->q_ptr;

	h->is_armed = 1;
	untimeout(ask, h);
#ifndef LEAVE_THREAD
	thread_terminate(h->thread);
#endif
	if (h->table != NULL)
		kmem_free(h->table, TABLE_BYTES);
	kmem_free(h, sizeof *h);
	return 0;
}

static int helper_put(queue_t *q, mblk_t *mp)
{
	struct helper *h = q->q_ptr;

	if (!h->is_armed) {
		h->is_armed = 1;
		timeout(ask, h, 2);
	}
	putnext(q, mp);
	return 0;
}

static struct module_info info = { 901, "helper", 0, INFPSZ, 512, 128 };
static struct qinit rinit = { helper_put, NULL, helper_open, helper_close, NULL, &info, NULL };
static struct qinit winit = { helper_put, NULL, NULL, NULL, NULL, &info, NULL };
struct streamtab helperinfo = { &rinit, &winit, NULL, NULL };

int helper_configure(cfg_op_t op, caddr_t in, ulong inlen, caddr_t out, ulong outlen)
{
	struct streamadm adm;

	if (op != CFG_OP_CONFIGURE)
		return ENOTSUP;
	adm.sa_version = OSF_STREAMS_11;
	adm.sa_flags = STR_IS_MODULE | STR_SYSV4_OPEN | STR_QSAFETY;
	adm.sa_ttys = NULL;
	adm.sa_sync_level = SQLVL_QUEUEPAIR;
	adm.sa_sync_info = NULL;
	strcpy(adm.sa_name, "helper");
	return strmod_add(NODEV, &helperinfo, &adm) == NODEV ? ENODEV : ESUCCESS;
}
