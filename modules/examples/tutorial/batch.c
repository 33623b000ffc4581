/* AIX module: gathers written data for a moment, and sends it down as one message. It has two faults. */
#include <sys/types.h>
#include <sys/errno.h>
#include <sys/device.h>
#include <sys/uio.h>
#include <sys/strconf.h>
#include <sys/stropts.h>
#include <pse/mi.h>
#include <sys/stream.h>

struct batch {
	queue_t *wq;
	mblk_t *held;
	int timer;
};

static caddr_t batches;

static void send_held(struct batch *b)
{
	mblk_t *mp = b->held;

	b->held = NULL;
	if (mp != NULL)
		putnext(b->wq, mp);
}

static void expire(struct batch *b)
{
	b->timer = 0;
	send_held(b);
}

static int batch_open(queue_t *q, dev_t *devp, int flag, int sflag, cred_t *cr)
{
	struct batch *b;
	int error;

	if (q->q_ptr != NULL)
		return 0;
	error = mi_open_comm(&batches, sizeof(struct batch), q, devp, flag, sflag, cr);
	if (error != 0)
		return error;
	b = (struct batch *)q->q_ptr;
	b->wq = WR(q);
	b->held = NULL;
	b->timer = 0;
	return 0;
}

static int batch_close(queue_t *q, int flag, cred_t *cr)
{
	struct batch *b = (struct batch *)q->q_ptr;
	int s = splstr();

	send_held(b);
	splx(s);
	return mi_close_comm(&batches, q);
}

static int batch_wput(queue_t *q, mblk_t *mp)
{
	struct batch *b = (struct batch *)q->q_ptr;
	int s = splstr();

	if (mp->b_datap->db_type != M_DATA || mp->b_band != 0) {
		send_held(b);
		putnext(q, mp);
	} else if (b->held != NULL) {
		linkb(b->held, mp);
		send_held(b);
	} else {
		b->held = mp;
		if (b->timer == 0 && (b->timer = timeout(expire, (caddr_t)b, BATCH_TICKS)) == 0)
			send_held(b);
	}
	splx(s);
	return 0;
}

static int batch_rput(queue_t *q, mblk_t *mp)
{
	putnext(q, mp);
	return 0;
}

static struct module_info info = { 902, "batch", 0, INFPSZ, 2048, 128 };
static struct qinit rinit = { batch_rput, NULL, batch_open, batch_close, NULL, &info, NULL };
static struct qinit winit = { batch_wput, NULL, NULL, NULL, NULL, &info, NULL };
struct streamtab batchinfo = { &rinit, &winit, NULL, NULL };

int batch_config(int cmd, struct uio *uiop)
{
	static strconf_t conf = { "batch", &batchinfo };

	conf.sc_flags = STR_NEW_OPEN | STR_MPSAFE;
	conf.sc_sqlevel = SQLVL_QUEUEPAIR;
	return str_install(cmd == CFG_INIT ? STR_LOAD_MOD : STR_UNLOAD_MOD, &conf);
}
