/*
 * HP-UX driver: four loopback ports, each of which one process can open. Spinlocks guard its tables.
 * It is correct as it stands, and each -D switch plants one fault.
 */
#include <sys/types.h>
#include <sys/errno.h>
#include <sys/sysmacros.h>
#include <sys/conf.h>
#include <sys/spinlock.h>
#include <sys/stream.h>
#include <sys/stropts.h>

#define PORTS 4
#define PORT_CLEAR 0x7001

static struct port {
	int busy;
	long bytes;
} ports[PORTS];
static long total;
static lock_t *table_lock, *total_lock;

static int port_open(queue_t *q, dev_t *devp, int flag, int sflag, cred_t *cr)
{
	int unit = minor(*devp);

	if (sflag != 0 || unit >= PORTS)
		return ENXIO;
	spinlock(table_lock);
	if (ports[unit].busy) {
#ifndef KEEP_LOCK
		spinunlock(table_lock);
#endif
		return EBUSY;
	}
	ports[unit].busy = 1;
	spinunlock(table_lock);
	q->q_ptr = WR(q)->q_ptr = (caddr_t)&ports[unit];
	return 0;
}

static int port_close(queue_t *q, int flag, cred_t *cr)
{
	struct port *p = (struct port *)q->q_ptr;

	spinlock(table_lock);
	spinlock(total_lock);
	total += p->bytes;
	spinunlock(total_lock);
	p->bytes = p->busy = 0;
	spinunlock(table_lock);
	return 0;
}

static void clear(void)
{
#if defined(WRONG_ORDER)
	spinlock(total_lock);
	spinlock(table_lock);
	total = 0;
	spinunlock(table_lock);
	spinunlock(total_lock);
#elif defined(NO_LOCK)
	total = 0;
#else
	spinlock(total_lock);
	total = 0;
	spinunlock(total_lock);
#endif
}

static int port_wput(queue_t *q, mblk_t *mp)
{
	struct iocblk *ioc;

	switch (mp->b_datap->db_type) {
	case M_DATA:
		putq(q, mp);
		break;
	case M_IOCTL:
		ioc = (struct iocblk *)mp->b_rptr;
		mp->b_datap->db_type = M_IOCNAK;
		if (ioc->ioc_cmd == PORT_CLEAR) {
			clear();
			mp->b_datap->db_type = M_IOCACK;
			ioc->ioc_count = 0;
		}
		qreply(q, mp);
		break;
	case M_FLUSH:
		if (*mp->b_rptr & FLUSHW)
			flushq(q, FLUSHDATA);
		if (*mp->b_rptr & FLUSHR) {
			*mp->b_rptr &= ~FLUSHW;
			qreply(q, mp);
			break;
		}
#ifdef KEEP_FLUSH
		break;
#endif
	default:
#ifdef FIRST_BLOCK
		freeb(mp);
#else
		freemsg(mp);
#endif
	}
	return 0;
}

static int port_wsrv(queue_t *q)
{
	struct port *p = (struct port *)q->q_ptr;
	mblk_t *mp;

	while ((mp = getq(q)) != NULL) {
		if (!bcanputnext(RD(q), mp->b_band)) {
			putbq(q, mp);
			break;
		}
		p->bytes += msgdsize(mp);
		qreply(q, mp);
	}
	return 0;
}

static int port_rsrv(queue_t *q)
{
#ifndef NO_RELAY
	qenable(WR(q));
#endif
	return 0;
}

static struct module_info info = { 911, "port", 0, 512, 2048, 512 };
static struct qinit rinit = { NULL, port_rsrv, port_open, port_close, NULL, &info, NULL };
static struct qinit winit = { port_wput, port_wsrv, NULL, NULL, NULL, &info, NULL };
static streams_info_t port_info = {
	"port", -1, { &rinit, &winit, NULL, NULL },
	STR_IS_DEVICE | STR_SYSV4_OPEN | MGR_IS_MP | STR_MP_OPEN_CLOSE, SQLVL_QUEUEPAIR, ""
};

int port_install(void)
{
	table_lock = alloc_spinlock(STREAMS_USR1_LOCK_ORDER, "port table");
	total_lock = alloc_spinlock(STREAMS_USR2_LOCK_ORDER, "port total");
	return str_install(&port_info);
}
