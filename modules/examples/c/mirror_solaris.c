/*
 * Solaris driver: returns each message a tick later, and close sleeps until that tick has passed.
 * It attaches through dev_ops, and keeps its minors in an id space and its streams in soft state.
 * -DWAIT_IN_PUT sleeps in the put procedure instead.
 */
#include <sys/types.h>
#include <sys/conf.h>
#include <sys/debug.h>
#include <sys/devops.h>
#include <sys/errno.h>
#include <sys/id_space.h>
#include <sys/modctl.h>
#include <sys/stat.h>
#include <sys/stream.h>
#include <sys/strsun.h>
#include <sys/ddi.h>
#include <sys/sunddi.h>

typedef struct {
	minor_t minor;
	timeout_id_t timer;
} mirror_t;

static void *states;
static id_space_t *minors;

static int mirror_attach(dev_info_t *dip, ddi_attach_cmd_t cmd)
{
	if (cmd != DDI_ATTACH)
		return DDI_FAILURE;
	minors = id_space_create(ddi_driver_name(dip), 1, 64);
	return ddi_create_minor_node(dip, "mirror", S_IFCHR, 0, DDI_PSEUDO, CLONE_DEV);
}

static int mirror_open(queue_t *q, dev_t *devp, int flag, int sflag, cred_t *cr)
{
	mirror_t *m;
	id_t minor;

	if (q->q_ptr != NULL)
		return 0;
	if (sflag != CLONEOPEN || (minor = id_alloc_nosleep(minors)) < 0)
		return ENXIO;
	VERIFY(ddi_soft_state_zalloc(states, minor) == DDI_SUCCESS);
	q->q_ptr = WR(q)->q_ptr = m = ddi_get_soft_state(states, minor);
	m->minor = minor;
	*devp = makedevice(getmajor(*devp), minor);
	qprocson(q);
	return 0;
}

static int mirror_close(queue_t *q, int flag, cred_t *cr)
{
	mirror_t *m = q->q_ptr;
	minor_t minor = m->minor;

	while (m->timer != 0)
		qwait(q);
	qprocsoff(q);
	q->q_ptr = WR(q)->q_ptr = NULL;
	ddi_soft_state_free(states, minor);
	id_free(minors, minor);
	return 0;
}

static void reflect(void *arg)
{
	queue_t *wq = arg;
	mirror_t *m = wq->q_ptr;
	mblk_t *mp;

	ASSERT(m->timer != 0);
	m->timer = 0;
	while (canputnext(RD(wq)) && (mp = getq(wq)) != NULL)
		qreply(wq, mp);
}

/* Runs when there is room upstream again. */
static int mirror_rsrv(queue_t *q)
{
	mblk_t *mp;

	while (canputnext(q) && (mp = getq(WR(q))) != NULL)
		putnext(q, mp);
	return 0;
}

static int mirror_wput(queue_t *q, mblk_t *mp)
{
	mirror_t *m = q->q_ptr;

	switch (DB_TYPE(mp)) {
	case M_DATA:
#ifdef WAIT_IN_PUT
		delay(1);
#endif
		(void)putq(q, mp);
		if (m->timer == 0)
			m->timer = qtimeout(q, reflect, q, 1);
		break;
	case M_IOCTL:
		miocnak(q, mp, 0, EINVAL);
		break;
	case M_FLUSH:
		if (*mp->b_rptr & FLUSHW)
			flushq(q, FLUSHDATA);
		*mp->b_rptr &= ~FLUSHW;
		if (*mp->b_rptr & FLUSHR) {
			qreply(q, mp);
			break;
		}
		/* FALLTHROUGH */
	default:
		freemsg(mp);
	}
	return 0;
}

static struct module_info info = { 904, "mirror", 0, INFPSZ, 512, 128 };
static struct qinit rinit = { NULL, mirror_rsrv, mirror_open, mirror_close, NULL, &info, NULL };
static struct qinit winit = { mirror_wput, NULL, NULL, NULL, NULL, &info, NULL };
static struct streamtab tab = { &rinit, &winit, NULL, NULL };

DDI_DEFINE_STREAM_OPS(mirror_ops, nulldev, nulldev, mirror_attach, nodev, nodev, ddi_no_info,
    D_MP | D_MTQPAIR, &tab, ddi_quiesce_not_needed);

static struct modldrv driver = { &mod_driverops, "mirror", &mirror_ops };
static struct modlinkage linkage = { MODREV_1, { &driver, NULL } };

int _init(void)
{
	int error = ddi_soft_state_init(&states, sizeof(mirror_t), 1);

	return error != 0 ? error : mod_install(&linkage);
}

int _fini(void)
{
	return mod_remove(&linkage);
}

int _info(struct modinfo *modinfo)
{
	return mod_info(&linkage, modinfo);
}
