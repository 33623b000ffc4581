/*
 * AIX module: puts a length before each message going down, and takes it off going up.
 * It is correct as it stands, and each -D switch plants one fault.
 */
#include <sys/types.h>
#include <sys/errno.h>
#include <sys/device.h>
#include <sys/uio.h>
#include <sys/strconf.h>
#include <sys/stropts.h>
#include <sys/stream.h>
#include <pse/mi.h>

#define FRAME_RESET (('F' << 8) | 1)
#define FRAME_COUNT (('F' << 8) | 2)
#define LONGEST 1024

struct frame {
	int waiting;
	long frames;
};

static caddr_t frames;
#ifdef GLOBAL_TOTAL
static long total;
#endif

static void retry(void *arg)
{
	queue_t *q = arg;

	((struct frame *)q->q_ptr)->waiting = 0;
	qenable(q);
}

static int frame_open(queue_t *q, dev_t *devp, int flag, int sflag, cred_t *cr)
{
	if (q->q_ptr != NULL)
		return 0;
	return mi_open_comm(&frames, sizeof(struct frame), q, devp, flag, sflag, cr);
}

static int frame_close(queue_t *q, int flag, cred_t *cr)
{
#ifndef NO_UNBUFCALL
	struct frame *f = (struct frame *)q->q_ptr;

	if (f->waiting != 0)
		unbufcall(f->waiting);
#endif
	return mi_close_comm(&frames, q);
}

static void frame_ioctl(queue_t *q, mblk_t *mp)
{
	struct frame *f = (struct frame *)q->q_ptr;
	struct iocblk *ioc = (struct iocblk *)mp->b_rptr;

	switch (ioc->ioc_cmd) {
	case FRAME_RESET:
		f->frames = 0;
#ifdef NO_ACK
		freemsg(mp);
		return;
#endif
		break;
	case FRAME_COUNT:
#ifdef SPL_LEFT
		(void)splstr();
#endif
		ioc->ioc_rval = f->frames;
		break;
	default:
		putnext(q, mp);
		return;
	}
	ioc->ioc_count = 0;
	mp->b_datap->db_type = M_IOCACK;
	qreply(q, mp);
}

static int frame_wput(queue_t *q, mblk_t *mp)
{
	switch (mp->b_datap->db_type) {
	case M_IOCTL:
		frame_ioctl(q, mp);
		return 0;
	case M_FLUSH:
		if (*mp->b_rptr & FLUSHW)
			flushq(q, FLUSHDATA);
		putnext(q, mp);
		return 0;
	}
	if (!putq(q, mp))
		freemsg(mp);
	return 0;
}

static int frame_wsrv(queue_t *q)
{
	struct frame *f = (struct frame *)q->q_ptr;
	mblk_t *mp, *header;

	while ((mp = getq(q)) != NULL) {
#ifndef PUTBQ_URGENT
		if (mp->b_datap->db_type >= QPCTL) {
			putnext(q, mp);
			continue;
		}
#endif
		if (!bcanput(q->q_next, mp->b_band)) {
			putbq(q, mp);
			break;
		}
		if (mp->b_datap->db_type != M_DATA) {
			putnext(q, mp);
			continue;
		}
		header = allocb(1, BPRI_MED);
#ifndef TRUST_ALLOCB
		if (header == NULL) {
#ifdef LOSE_MESSAGE
			continue;
#endif
#ifndef NO_RETRY
			if (f->waiting == 0)
				f->waiting = bufcall(1, BPRI_MED, retry, q);
			if (f->waiting == 0) {
				freemsg(mp);
				continue;
			}
#endif
			putbq(q, mp);
			break;
		}
#endif
		*header->b_wptr++ = msgdsize(mp);
		header->b_band = mp->b_band;
		header->b_cont = mp;
		f->frames++;
#ifdef GLOBAL_TOTAL
		total++;
#endif
		putnext(q, header);
	}
	return 0;
}

static int frame_rput(queue_t *q, mblk_t *mp)
{
	if (mp->b_datap->db_type == M_DATA) {
		if (msgdsize(mp) > LONGEST || !adjmsg(mp, 1)) {
			freemsg(mp);
			return 0;
		}
		((struct frame *)q->q_ptr)->frames++;
	}
	if (mp->b_datap->db_type == M_BREAK) {
		freemsg(mp);
#ifndef FALL_THROUGH
		return 0;
#endif
	}
	putnext(q, mp);
	return 0;
}

static struct module_info info = { 910, "frame", 0, INFPSZ, 1024, 256 };
static struct qinit rinit = { frame_rput, NULL, frame_open, frame_close, NULL, &info, NULL };
static struct qinit winit = { frame_wput, frame_wsrv, NULL, NULL, NULL, &info, NULL };
struct streamtab frameinfo = { &rinit, &winit, NULL, NULL };

int frame_config(int cmd, struct uio *uiop)
{
	static strconf_t conf = { "frame", &frameinfo, STR_NEW_OPEN | STR_MPSAFE | STR_QSAFETY };

	conf.sc_sqlevel = SQLVL_QUEUEPAIR;
	return str_install(cmd == CFG_INIT ? STR_LOAD_MOD : STR_UNLOAD_MOD, &conf);
}
