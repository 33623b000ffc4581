/* Solaris driver whose open routine tries one service, chosen by its minor. Odd minors hold a fault. */
#include <sys/conf.h>
#include <sys/kstat.h>
#include <sys/modctl.h>
#include <sys/stat.h>
#include <sys/stream.h>
#include <sys/strsubr.h>
#include <sys/strsun.h>
#include <sys/sunddi.h>
#include <sys/taskq.h>
#include <sys/vmem.h>

enum { FIND = 0, INSERT = 2, RESERVE = 4, KSTAT = 6, SHRINK = 8, IDS = 10, WAIT = 12, COPY = 14,
	IDS_LATER = 16, COPY_LATER = 18, HIDDEN = 20, TAKE = 22 };

static int is_faulty, hash, serializer, count;
static kmutex_t lock;
static ksema_t entered;
static id_space_t *ids;

static void in_two_threads(void (*body)(void *))
{
	taskq_t *pool = taskq_create("t", 2, 0, 0, 0, 0);

	taskq_dispatch(pool, body, NULL, TQ_SLEEP);
	taskq_dispatch(pool, body, NULL, TQ_SLEEP);
	taskq_destroy(pool);
}

static void in_callback(void (*body)(void *)) { timeout(body, NULL, 1); delay(3); }

static void hold(int key, int value) { is_faulty ? (void)count++ : atomic_inc_32(&count); }
static void find(void *unused) { int value; mod_hash_find_cb(hash, 1, &value, hold); }

static void insert(void *unused)
{
	int reservation;

	if (is_faulty)
		mod_hash_insert(hash, 2, 2);
	else if (mod_hash_reserve_nosleep(hash, &reservation) == 0)
		ASSERT(mod_hash_insert_reserve(hash, 2, 2, reservation) == 0);
}

static void reserve(void)
{
	int reservation, error = mod_hash_reserve_nosleep(hash, &reservation);

	ASSERT(is_faulty ? error == 0 : (error == 0) == (reservation != 0));
}

static void delete_kstat(void)
{
	kstat_t *kstat = kstat_create("s", 0, "s", "misc", KSTAT_TYPE_NAMED, 1, 0);
	static kmutex_t other;

	kstat->ks_lock = is_faulty ? &lock : &other;
	mutex_enter(&lock);
	kstat_delete(kstat);
	mutex_exit(&lock);
}

static void shrink(void)
{
	mblk_t *mp = allocb(300, BPRI_MED);

	bzero(mp->b_wptr, 300);
	mp->b_wptr += 300;
	freeb(reallocb(dupb(mp), is_faulty ? 4 : 300, 1));
	freeb(mp);
}

static void free_id(void *unused) { id_free(ids, 7); }
static void take_id(void *unused) { is_faulty ? id_alloc(ids) : id_alloc_nosleep(ids); }

static void fill_ids(void)
{
	ASSERT(id_alloc(ids) == 7 && id_alloc_nosleep(ids) == -1);
	if (!is_faulty)
		timeout(free_id, NULL, 1);
	ASSERT(id_allocff(ids) == 7);
}

static void serial_call(mblk_t *mp, void *unused)
{
	sema_v(&entered);
	if (is_faulty)
		serializer_wait(serializer);
	count++;
}

static void enter(void *unused) { serializer_enter(serializer, serial_call, NULL, NULL); }

static void wait_for_call(void)
{
	serializer = serializer_create(KM_SLEEP);
	sema_init(&entered, 0, NULL, SEMA_DRIVER, NULL);
	taskq_dispatch(system_taskq, enter, NULL, TQ_SLEEP);
	sema_p(&entered);
	serializer_wait(serializer);
	ASSERT(count == 1);
	serializer_destroy(serializer);
}

static cred_t *copy;

static void use_copy(void *unused) { ASSERT(crgetuid(copy) == 5); crfree(copy); }
static void copy_later(void *unused) { crfree(is_faulty ? crdup(kcred) : (crhold(kcred), kcred)); }

static void change_copy(cred_t *cr)
{
	copy = crdup(cr);
	copy->cr_uid = 5;
	ASSERT(crgetuid(cr) == 0);
	crhold(copy);
	in_two_threads(use_copy);
	if (is_faulty)
		crgetuid(copy);
}

static int open(queue_t *q, dev_t *devp, int flag, int sflag, cred_t *cr)
{
	int trial = getminor(*devp) & ~1;

	if (sflag == CLONEOPEN)
		trial = TAKE;
	else if (trial < HIDDEN)
		is_faulty = getminor(*devp) & 1;
	switch (trial) {
	case FIND: in_two_threads(find); break;
	case INSERT: in_callback(insert); break;
	case RESERVE: reserve(); break;
	case KSTAT: delete_kstat(); break;
	case SHRINK: shrink(); break;
	case IDS: fill_ids(); break;
	case WAIT: wait_for_call(); break;
	case COPY: change_copy(cr); break;
	case IDS_LATER: in_callback(take_id); break;
	case COPY_LATER: in_callback(copy_later); break;
	case TAKE: {
		int next = count;

		delay(1);
		count = next + 1;
		*devp = makedevice(getmajor(*devp), 100 + next);
	}
	}
	qprocson(q);
	return 0;
}

static int attach(dev_info_t *dip, ddi_attach_cmd_t cmd)
{
	hash = mod_hash_create_idhash("h", 1, NULL);
	mod_hash_insert(hash, 1, 1);
	ids = id_space_create("i", 7, 8);
	ddi_create_internal_pathname(dip, "hidden", S_IFCHR, HIDDEN);
	ddi_create_internal_pathname(dip, "inner", S_IFCHR, HIDDEN + 1);
	return ddi_create_minor_node(dip, "outer", S_IFCHR, HIDDEN + 1, DDI_PSEUDO, 0);
}

static struct module_info info = { 0, "trial", 0, INFPSZ, 512, 128 };
static struct qinit side = { NULL, NULL, open, qprocsoff, NULL, &info };
static struct streamtab tab = { &side, &side };
DDI_DEFINE_STREAM_OPS(ops, nulldev, nulldev, attach, nodev, nodev, NULL, D_MP, &tab);
static struct modldrv driver = { &mod_driverops, "", &ops };
static struct modlinkage linkage = { MODREV_1, { &driver } };

int _init(void) { return mod_install(&linkage); }
