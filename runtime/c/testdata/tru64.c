/* A Tru64 driver that installs itself from a callback, and uses what comes from BSD. */
#include <net/if.h>
#include <netinet/ip.h>
#include <sys/queue.h>
#include <sys/stream.h>
#include <sys/sysconfig.h>
#include <sys/user.h>

struct item { int value; TAILQ_ENTRY(item) both; LIST_ENTRY(item) list; STAILQ_ENTRY(item) forward; };

static void lists(void)
{
	struct item items[3] = { { 1 }, { 2 }, { 3 } }, *each;
	TAILQ_HEAD(both, item) both = TAILQ_HEAD_INITIALIZER(both);
	STAILQ_HEAD(, item) forward = STAILQ_HEAD_INITIALIZER(forward);
	LIST_HEAD(, item) list = LIST_HEAD_INITIALIZER(list);
	int digits = 0;

	for (each = items; each < items + 3; each++) {
		TAILQ_INSERT_TAIL(&both, each, both);
		STAILQ_INSERT_TAIL(&forward, each, forward);
		LIST_INSERT_HEAD(&list, each, list);
	}
	TAILQ_REMOVE(&both, &items[2], both);
	TAILQ_INSERT_BEFORE(&items[1], &items[2], both);
	STAILQ_REMOVE(&forward, &items[2], item, forward);
	STAILQ_INSERT_HEAD(&forward, &items[2], forward);
	LIST_REMOVE(&items[1], list);
	TAILQ_FOREACH(each, &both, both) digits = digits * 10 + each->value;
	STAILQ_FOREACH(each, &forward, forward) digits = digits * 10 + each->value;
	LIST_FOREACH(each, &list, list) digits = digits * 10 + each->value;
	ASSERT(digits == 13231231 && TAILQ_LAST(&both, both) == &items[1]);
}

static struct mbuf *text(const char *bytes)
{
	struct mbuf *m = m_gethdr(M_WAIT, MT_DATA);

	m->m_pkthdr.len = m->m_len = strlen(strcpy(mtod(m, char *), bytes));
	return m;
}

static void mbufs(void)
{
	struct ifqueue queue = { .ifq_maxlen = 2 };
	struct mbuf *m = text("abc"), *other;

	m_cat(m, text("defg"));
	m_adj(m, 1);
	m_adj(m, -2);
	M_PREPEND(m, 2, M_WAIT);
	bcopy("E>", mtod(m, char *), 2);
	m = m_pullup(m, 5);
	ASSERT(m->m_pkthdr.len == 6 && m->m_len == 5 && dtom(m->m_data + 3) == m);
	ASSERT(mtod(m, struct ip *)->ip_v == 4 && mtod(m, struct ip *)->ip_hl == 5);
	other = m_copy(m, 1, M_COPYALL);
	ASSERT(other->m_len == 5 && !bcmp(other->m_data, ">bcde", 5));
	IF_ENQUEUE(&queue, other);
	IF_PREPEND(&queue, m);
	ASSERT(IF_QFULL(&queue) && queue.ifq_head == m && m->m_nextpkt == other);
	IF_DEQUEUE(&queue, m);
	ASSERT(m_pullup(m, 7) == NULL);
	IF_DEQUEUE(&queue, m);
	IF_ENQUEUE(&ipintrq, m);
}

static int open(queue_t *q, int dev, int flag, int sflag)
{
	char *memory = malloc(8, BUCKETINDEX(8), M_DEVBUF, M_WAITOK | M_ZERO);

	ASSERT(memory[7] == 0 && (u.u_uid != 0) == (u.u_procp->p_rcred->cr_uid != 0));
	free(memory, M_DEVBUF);
	if ((u.u_error = suser(u.u_procp->p_rcred, &u.u_acflag)) != 0)
		return OPENFAIL;
	lists();
	mbufs();
	return 0;
}

static struct module_info info = { 0, "other", 0, INFPSZ, 512, 128 };
static struct qinit side = { NULL, NULL, open, NULL, NULL, &info };
static struct streamtab tab = { &side, &side };
static struct streamadm adm = { OSF_STREAMS_11, STR_IS_DEVICE, "late", NULL, SQLVL_QUEUE };
static dev_t device;

static void install(int point, int order, ulong number)
{
	device = strmod_add(makedev(number, 0), &tab, &adm);
	ASSERT(major(device) == 99);
}

int late_configure(cfg_op_t op, caddr_t in, ulong inlen, caddr_t out, ulong outlen)
{
	if (op == CFG_OP_CONFIGURE)
		return register_callback(install, CFG_PT_POSTCONFIG, CFG_ORD_DONTCARE, 99);
	return op == CFG_OP_UNCONFIGURE ? strmod_del(device, &tab, &adm) : ENOTSUP;
}
