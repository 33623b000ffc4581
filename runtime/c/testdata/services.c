/* Solaris driver whose open routine asserts what the DDI does. */
#include <sys/conf.h>
#include <sys/modctl.h>
#include <sys/stream.h>
#include <sys/strsubr.h>
#include <sys/strsun.h>
#include <sys/sunddi.h>

struct item { int value; list_node_t node; };

static dev_info_t *node;
static int opens, constructed, softened;
static ksema_t semaphore;
static ddi_softintr_t soft;

static void lists(void)
{
	struct item a = { 1 }, b = { 2 }, c = { 3 };
	list_t list, other;

	list_create(&list, sizeof a, offsetof(struct item, node));
	list_create(&other, sizeof a, offsetof(struct item, node));
	list_insert_tail(&list, &c);
	list_insert_head(&list, &a);
	list_insert_before(&list, &c, &b);
	list_move_tail(&other, &list);
	ASSERT(list_is_empty(&list) && list_head(&other) == &a && list_tail(&other) == &c);
	ASSERT(list_next(&other, &a) == &b && list_prev(&other, &a) == NULL);
	list_remove(&other, &b);
	ASSERT(!list_link_active(&b.node) && list_next(&other, &a) == &c);
	ASSERT(list_remove_tail(&other) == &c && list_remove_head(&other) == &a && !list_remove_head(&other));
	list_destroy(&other);
}

static void atomics(void)
{
	static uint8_t byte = 255;
	static uint32_t word;
	static uint64_t wide = 0xffffffff;
	int expected = 1;

	ASSERT(atomic_inc_8_nv(&byte) == 0 && atomic_add_64_nv(&wide, 1) == 1ULL << 32);
	atomic_add_32(&word, -1);
	ASSERT(atomic_cas_32(&word, 0, 5) == UINT32_MAX && atomic_cas_32(&word, -1, 5) == UINT32_MAX);
	ASSERT(atomic_swap_32(&word, 6) == 5 && fetch_and_or(&word, 1) == 6);
	ASSERT(!compare_and_swap(&word, &expected, 0) && expected == 7 && compare_and_swap(&word, &expected, 0));
}

static int construct(void *object, void *argument, int flag) { return *(int *)object = (int)argument, !++constructed; }
static void destruct(void *object, void *argument) { constructed--; }

static void allocators(void)
{
	kmem_cache_t *cache = kmem_cache_create("c", 4, 0, construct, destruct, NULL, (void *)9, NULL, 0);
	vmem_t *arena = vmem_create("v", (void *)1, 2, 1, NULL, NULL, NULL, 0, VM_SLEEP);
	int *object = kmem_cache_alloc(cache, KM_SLEEP);
	kstat_t *kstat = kstat_create("s", 0, "s", "misc", KSTAT_TYPE_NAMED, 2, 0);
	void *states;

	ASSERT(*object == 9 && constructed == 1);
	kmem_cache_free(cache, object);
	ASSERT0(constructed);
	kmem_cache_destroy(cache);

	ASSERT(vmem_alloc(arena, 1, VM_SLEEP) == (void *)1 && vmem_alloc(arena, 1, VM_SLEEP) == (void *)2);
	ASSERT(vmem_alloc(arena, 1, VM_NOSLEEP) == NULL);
	vmem_free(arena, (void *)1, 1);
	ASSERT(vmem_size(arena, VMEM_FREE) == 1 && vmem_alloc(arena, 1, VM_SLEEP) == (void *)1);
	vmem_destroy(arena);

	ddi_soft_state_init(&states, 8, 0);
	ASSERT(ddi_soft_state_zalloc(states, 3) == DDI_SUCCESS && ddi_soft_state_zalloc(states, 3) == DDI_FAILURE);
	ASSERT(ddi_get_soft_state(states, 3) != NULL && ddi_get_soft_state(states, 2) == NULL);
	ddi_soft_state_fini(&states);

	kstat_named_init(&KSTAT_NAMED_PTR(kstat)[1], "bytes", KSTAT_DATA_UINT64);
	ASSERT(KSTAT_NAMED_PTR(kstat)[1].value.ui64++ == 0 && KSTAT_NAMED_PTR(kstat)[1].name[0] == 'b');
	kstat_delete(kstat);
}

static int destroyed, order;

static int by_parity(int first, int second) { return (first ^ second) & 1; }
static void destroy_value(int value) { destroyed += value; }
static void second_call(mblk_t *mp, int digit) { order = order * 10 + digit; }

static void first_call(mblk_t *mp, int serializer)
{
	serializer_enter(serializer, second_call, NULL, 2);
	serializer_enter(serializer, second_call, NULL, 3);
	order = 1;
}

static void hashes(void)
{
	int hash = mod_hash_create_extended("h", 7, NULL, destroy_value, NULL, NULL, by_parity, KM_SLEEP);
	int serializer = serializer_create(KM_SLEEP), value;

	ASSERT(mod_hash_insert(hash, 1, 10) == 0 && mod_hash_insert(hash, 3, 30) == -2);
	ASSERT(mod_hash_find(hash, 2, &value) == -3 && mod_hash_insert(hash, 2, 20) == 0);
	ASSERT(mod_hash_remove(hash, 5, &value) == 0 && value == 10);
	mod_hash_destroy_hash(hash);
	ASSERT(destroyed == 20);

	serializer_enter(serializer, first_call, NULL, serializer);
	ASSERT(order == 123);
	serializer_destroy(serializer);
}

static mblk_t *bytes(const char *text)
{
	mblk_t *mp = allocb(16, BPRI_MED);

	mp->b_wptr += strlen(strcpy((char *)mp->b_wptr, text));
	return mp;
}

static void messages(void)
{
	mblk_t *mp = mkiocb(7);
	struct iocblk *ioc = (struct iocblk *)mp->b_rptr;
	struct copyreq *request = (struct copyreq *)ioc;

	linkb(mp, bytes("ab"));
	linkb(mp, bytes("cd"));
	ASSERT(ioc->ioc_cmd == 7 && ioc->ioc_uid == 0 && miocpullup(mp, 5) == EINVAL);
	ioc->ioc_count = 4;
	ASSERT(miocpullup(mp, 4) == 0 && !bcmp(mp->b_cont->b_rptr, "abcd", 4));
	mcopyin(mp, (void *)5, 12, NULL);
	ASSERT(DB_TYPE(mp) == M_COPYIN && request->cq_addr == (caddr_t)0x64636261 && !mp->b_cont);
	ASSERT(request->cq_size == 12 && request->cq_private == (mblk_t *)5);
	mioc2ack(mp, bytes("xyz"), 2, 3);
	ASSERT(DB_TYPE(mp) == M_IOCACK && msgdsize(mp) == 2 && ioc->ioc_rval == 3 && !ioc->ioc_error);
	mp = mexchange(NULL, mp, 200, M_PROTO, 42);
	ASSERT(MBLKL(mp) == 200 && *(int *)mp->b_rptr == 42);
	mp = reallocb(mp, 900, 1);
	ASSERT(MBLKSIZE(mp) >= 900 && DB_TYPE(mp) == M_PROTO && *(int *)mp->b_rptr == 42);
	freemsg(mp);
}

static unsigned int soften(caddr_t argument)
{
	softened = (int)argument;
	sema_v(&semaphore);
	return DDI_INTR_CLAIMED;
}

static void sleeps(void)
{
	clock_t start = lbolt;
	kcondvar_t never;
	kmutex_t lock;

	delay(3);
	ASSERT(ddi_get_lbolt() >= start + 3 && gethrtime() == TICK_TO_NSEC(lbolt) && hz == 100);
	mutex_init(&lock, NULL, MUTEX_DRIVER, NULL);
	cv_init(&never, NULL, CV_DRIVER, NULL);
	mutex_enter(&lock);
	ASSERT(cv_reltimedwait(&never, &lock, 2, TR_CLOCK_TICK) == -1 && MUTEX_HELD(&lock));
	mutex_exit(&lock);
	ASSERT(!sema_tryp(&semaphore));
	timeout(ddi_trigger_softintr, soft, 1);
	sema_p(&semaphore);
	ASSERT(softened == 4);
}

static int open(queue_t *q, dev_t *devp, int flag, int sflag, cred_t *cr)
{
	char text[8];
	size_t mark;

	ASSERT(++opens == 1);
	ASSERT(!strcmp(ddi_get_name(node), "services") && ddi_get_driver_private(node) == &opens);
	ASSERT(ddi_prop_get_int(DDI_DEV_T_ANY, node, 0, "set", 0) == 5);
	ASSERT(ddi_prop_get_int(DDI_DEV_T_ANY, node, 0, "unset", 6) == 6);
	ASSERT(!strcmp(ddi_get_name(ddi_get_parent(node)), "rootnex") && !ddi_get_parent(ddi_root_node()));
	ASSERT(getmajor(*devp) == ddi_driver_major(node) && q->q_stream->sd_vnode->v_rdev == *devp);
	ASSERT(strqget(q, QHIWAT, 0, &mark) == 0 && mark == 512 && drv_priv(cr) == 0 && cr == kcred);
	ASSERT(sprintf(text, "%d", 1) == (int)text);
	lists();
	atomics();
	allocators();
	hashes();
	messages();
	sleeps();
	cmn_err(CE_NOTE, "!opened %s", "services");
	qprocson(q);
	return 0;
}

static int attach(dev_info_t *dip, ddi_attach_cmd_t cmd)
{
	ddi_set_driver_private(node = dip, &opens);
	ddi_prop_update_int(DDI_DEV_T_NONE, dip, "set", 5);
	sema_init(&semaphore, 0, NULL, SEMA_DRIVER, NULL);
	return ddi_add_softintr(dip, DDI_SOFTINT_LOW, &soft, NULL, NULL, soften, (caddr_t)4);
}

static struct module_info info = { 0, "services", 0, INFPSZ, 512, 128 };
static struct qinit side = { NULL, NULL, open, qprocsoff, NULL, &info };
static struct streamtab tab = { &side, &side };
DDI_DEFINE_STREAM_OPS(ops, nulldev, nulldev, attach, nodev, nodev, NULL, D_MP, &tab);
static struct modldrv driver = { &mod_driverops, "", &ops };
static struct modlinkage linkage = { MODREV_1, { &driver } };

int _init(void) { return mod_install(&linkage); }
