/*
 * A Solaris driver, and a plain one beside it, that use the helpers for providers, terminals,
 * statistics and credentials. A write of one letter chooses a fault.
 */
#include <inet/mi.h>
#include <sys/dlpi.h>
#include <sys/kstat.h>
#include <sys/modctl.h>
#include <sys/stat.h>
#include <sys/strsun.h>
#include <sys/sunddi.h>
#include <sys/tihdr.h>
#include <sys/tty.h>

static kstat_t *kstat;
static int *counter, updates, plain_attached;
static char fault;

static int update(kstat_t *ksp, int way)
{
	KSTAT_NAMED_PTR(ksp)->value.ui32 = *(int *)ksp->ks_private;
	return updates++, 0;
}

static mblk_t *request(t_scalar_t primitive)
{
	mblk_t *mp = allocb(4, BPRI_MED);

	*(t_scalar_t *)mp->b_wptr = primitive;
	mp->b_wptr += 4;
	return mp;
}

static void transport(void)
{
	mblk_t *mp = mi_tpi_err_ack_alloc(request(T_BIND_REQ), TSYSERR, ENOMEM);
	union T_primitives *p = (void *)mp->b_rptr;

	ASSERT(DB_TYPE(mp) == M_PCPROTO && MBLKL(mp) == sizeof p->error_ack && p->type == T_ERROR_ACK);
	ASSERT(p->error_ack.ERROR_prim == T_BIND_REQ && p->error_ack.UNIX_error == ENOMEM);
	mp = mi_tpi_conn_ind(mi_tpi_ok_ack_alloc(mp), "from", 4, "op", 2, 7);
	p = (void *)mp->b_rptr;
	ASSERT(p->type == T_CONN_IND && p->conn_ind.SEQ_number == 7 && p->conn_ind.OPT_length == 2);
	ASSERT(!bcmp(mp->b_rptr + p->conn_ind.SRC_offset, "fromop", 6) && MBLKL(mp) == sizeof p->conn_ind + 6);
	ASSERT(((struct T_ok_ack *)mp->b_cont->b_rptr)->CORRECT_prim == T_ERROR_ACK);
	freemsg(mp);
}

static void terminal(queue_t *q)
{
	struct termios modes = { .c_cflag = B9600 | CS7, .c_cc[VSTOP] = CSTOP };
	tty_common_t tty = { 0 };
	mblk_t *mp = mkiocb(TCSETSW);
	struct iocblk *ioc = (struct iocblk *)mp->b_rptr;
	int error;

	mp->b_cont = allocb(ioc->ioc_count = sizeof modes, BPRI_MED);
	bcopy(&modes, mp->b_cont->b_wptr, sizeof modes);
	mp->b_cont->b_wptr += sizeof modes;
	ASSERT(ttycommon_ioctl(&tty, q, mp, &error) == 0 && error == 0 && tty.t_stopc == CSTOP);
	ioc->ioc_cmd = TCGETA;
	ttycommon_ioctl(&tty, q, mp, &error);
	ASSERT(DB_TYPE(mp) == M_IOCACK && ioc->ioc_count == sizeof(struct termio));
	ASSERT(((struct termio *)mp->b_cont->b_rptr)->c_cflag == modes.c_cflag);
	ioc->ioc_cmd = TIOCMGET;
	ASSERT(ttycommon_ioctl(&tty, q, mp, &error) == 0 && error == -1);
	tty.t_iocpending = mp;
	ttycommon_close(&tty);
}

static void add_up(void *sum, void *start, size_t size) { *(int *)sum += (int)start * size; }

static void numbers(void)
{
	vmem_t *arena = vmem_create("", (void *)1, 20, 1, NULL, NULL, NULL, 0, VM_SLEEP);
	int sum = 0;

	ASSERT(vmem_xalloc(arena, 2, 4, 1, 0, (void *)6, NULL, VM_SLEEP) == (void *)9);
	ASSERT(vmem_alloc(arena, 9, VM_SLEEP) == (void *)11 && !vmem_contains(arena, (void *)20, 2));
	vmem_walk(arena, VMEM_ALLOC, add_up, &sum);
	ASSERT(sum == 9 * 2 + 11 * 9 && vmem_size(arena, VMEM_FREE) == 9);
	vmem_destroy(arena);
}

static int open(queue_t *q, dev_t *devp, int flag, int sflag, cred_t *cr)
{
	if (secpolicy_net_rawaccess(cr) != 0)
		return drv_priv(CRED());
	ASSERT(plain_attached && updates == 1 && qassociate(q, 0) == 0 && qassociate(q, 1) == -1);
	transport();
	terminal(WR(q));
	numbers();
	crhold(q->q_ptr = cr);
	qprocson(q);
	return 0;
}

static int close(queue_t *q, int flag, cred_t *cr)
{
	qprocsoff(q);
	if (fault != 'h')
		crfree(q->q_ptr);
	if (fault == 'f')
		crfree(q->q_ptr);
	return 0;
}

static int wput(queue_t *q, mblk_t *mp)
{
	fault = *mp->b_rptr;
	if (fault == '-')
		dluderrorind(q, mp, "to", 2, DL_UNDELIVERABLE, EIO);
	else
		freemsg(mp);
	return 0;
}

static int attach(dev_info_t *dip, ddi_attach_cmd_t cmd)
{
	kstat = kstat_create("helpers", 0, NULL, "net", KSTAT_TYPE_NAMED, 1, 0);
	ASSERT(!strcmp(kstat->ks_name, "helpers") && kstat->ks_data_size == sizeof(kstat_named_t));
	kstat->ks_private = counter = kmem_zalloc(sizeof *counter, KM_SLEEP);
	kstat->ks_update = update;
	kstat_install(kstat);
	ddi_create_minor_node(dip, "gone", S_IFCHR, 1, DDI_PSEUDO, 0);
	ddi_create_minor_node(dip, "plain", S_IFCHR, 2, DDI_PSEUDO, 0);
	ddi_create_minor_node(dip, "clone", S_IFCHR, 0, DDI_PSEUDO, CLONE_DEV);
	ddi_remove_minor_node(dip, "gone");
	return DDI_SUCCESS;
}

static int detach(dev_info_t *dip, ddi_detach_cmd_t cmd)
{
	if (cmd != DDI_DETACH || fault == 'd')
		return DDI_FAILURE;
	if (fault == 'k')
		kmem_free(counter, sizeof *counter);
	kstat_delete(kstat);
	if (fault != 'm')
		kmem_free(counter, sizeof *counter);
	return DDI_SUCCESS;
}

static int plain_attach(dev_info_t *dip, ddi_attach_cmd_t cmd)
{
	plain_attached = 1;
	return ddi_create_minor_node(dip, "control", S_IFCHR, 0, DDI_PSEUDO, 0);
}

static struct module_info info = { 0, "helpers", 0, INFPSZ, 512, 128 };
static struct qinit rinit = { NULL, NULL, open, close, NULL, &info };
static struct qinit winit = { wput, NULL, NULL, NULL, NULL, &info };
static struct streamtab tab = { &rinit, &winit };
DDI_DEFINE_STREAM_OPS(ops, nulldev, nulldev, attach, detach, nodev, NULL, D_MP | D_MTPERMOD, &tab);
DDI_DEFINE_STREAM_OPS(plain_ops, nulldev, nulldev, plain_attach, nulldev, nodev, NULL, D_MP, NULL);
static struct modldrv driver = { &mod_driverops, "", &ops };
static struct modldrv plain = { &mod_driverops, "control", &plain_ops };
static struct mod_ops other_ops;
static struct modlmisc other = { &other_ops, "a link of another kind" };
static struct modlinkage linkage = { MODREV_1, { &other, &driver, &plain } };

int _init(void) { return mod_install(&linkage); }
int _fini(void) { return fault == 'b' ? EBUSY : fault == 'r' ? 0 : mod_remove(&linkage); }
