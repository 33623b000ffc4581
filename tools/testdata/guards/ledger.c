/*
 * A Solaris module with a variable of each kind. Each comment that starts with "shared" says what the
 * report must give. It is correct unless -DBARE takes a lock away, or -DRARE adds a count that only
 * one request of a run can reach, so that the count is never seen beside itself.
 */
#include "pass.h"

struct ledger {
	int limit;		/* shared: ledger.limit ordered */
	int born;		/* shared: ledger.born private */
};

static krwlock_t table_lock;
static int table[4];		/* shared: table guarded table_lock */
static uint32_t calls;		/* shared: calls guarded atomic operations */
static int hint;		/* shared: hint waived */
static uint32_t first;
static int rare;

static int ledger_open(queue_t *q, dev_t *devp, int flag, int sflag, cred_t *cr)
{
	struct ledger *l;

	if (q->q_ptr != NULL)
		return 0;
	l = kmem_zalloc(sizeof *l, KM_SLEEP);
	l->limit = 3;
	l->born = 1;
	q->q_ptr = WR(q)->q_ptr = l;
	qprocson(q);
	return 0;
}

static int ledger_close(queue_t *q, int flag, cred_t *cr)
{
	qprocsoff(q);
	kmem_free(q->q_ptr, sizeof(struct ledger));
	q->q_ptr = WR(q)->q_ptr = NULL;
	return 0;
}

static int ledger_wput(queue_t *q, mblk_t *mp)
{
	struct ledger *l = q->q_ptr;

	atomic_inc_32(&calls);
	hint++;			/* qsafe: racy */
#ifdef BARE
	rw_enter(&table_lock, RW_READER);
#else
	rw_enter(&table_lock, RW_WRITER);
#endif
	table[l->limit]++;
	rw_exit(&table_lock);
#ifdef RARE
	if (atomic_cas_32(&first, 0, 1) == 0)
		rare++;
#endif
	putnext(q, mp);
	return 0;
}

static int ledger_rput(queue_t *q, mblk_t *mp)
{
	rw_enter(&table_lock, RW_READER);
	if (table[3] < 0)
		cmn_err(CE_NOTE, "the count has wrapped");
	rw_exit(&table_lock);
	putnext(q, mp);
	return 0;
}

SOLARIS_MODULE("ledger", D_MP, ledger_open, ledger_close, ledger_rput, NULL, ledger_wput, NULL)
