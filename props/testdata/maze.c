/*
 * Solaris driver for the tests of steering. Each function whose name starts with "found_" lies
 * behind one kind of obstacle, and check must reach them all with no help.
 */
#include <sys/types.h>
#include <sys/errno.h>
#include <sys/kmem.h>
#include <sys/stream.h>
#include <sys/strsun.h>
#include <sys/ddi.h>

#define CREATE 0x6d01
#define JOIN 0x6d02
#define NAME 0x6d03
#define SET_NEAR 0x6d04
#define SET_FAR 0x6d05
#define LOAD 0x6d06
#define FIRST_INDEXED 0x6e10

struct request {
	int kind;
	short flags, port;
};

struct unit {
	int joined, mode;
};

static queue_t *owner;
static int cookie;

static void found_by_table(void) {}
static void found_by_index(void) {}
static void found_by_length(void) {}
static void found_by_fields(void) {}
static void found_by_name(void) {}
static void found_by_joining(void) {}
static void found_by_header(void) {}
static void found_by_split(void) {}
static void found_by_stored_value(void) {}
static void found_by_helper(void) {}
static void found_by_large_structure(void) {}
static void found_by_shortage(void) {}
static void found_by_second_test(void) {}
static void ignore(void) {}

static void never_found(void)
{
	cookie++;
	owner = NULL;
}

static const struct {
	int command;
	void (*serve)(void);
} table[] = { { 0x6f77, ignore }, { 0x6f31, ignore }, { 0x6f5a, found_by_table } };

static void (*const indexed[])(void) = { ignore, ignore, found_by_index, ignore };

static int is_signed(mblk_t *mp, int at)
{
	if (mp->b_cont == NULL || MBLKL(mp->b_cont) < 40)
		return 0;
	if (((int *)mp->b_cont->b_rptr)[at] != 0x5167ed)
		return 0;
	return 1;
}

static void control(queue_t *q, mblk_t *mp)
{
	struct iocblk *ioc = (struct iocblk *)mp->b_rptr;
	struct unit *u = q->q_ptr;
	unsigned i, slot = ioc->ioc_cmd - FIRST_INDEXED;

	for (i = 0; i < 3; i++)
		if (table[i].command == ioc->ioc_cmd)
			table[i].serve();
	if (slot < 4)
		indexed[slot]();
	if (ioc->ioc_cmd == CREATE && owner == NULL) {
		owner = q;
		miocack(q, mp, 0, cookie = 0x51c0de);
		return;
	}
	if (ioc->ioc_cmd == JOIN && ioc->ioc_count == 4 && owner != NULL && owner != q &&
	    *(int *)mp->b_cont->b_rptr == cookie)
		u->joined = 1;
	if (ioc->ioc_cmd == NAME && ioc->ioc_count == 23) {
		found_by_length();
		u->mode = ((int *)mp->b_cont->b_rptr)[3];
		mp->b_cont->b_rptr[22] = 0;
		if (strcmp((char *)mp->b_cont->b_rptr + 4, "sesame") == 0)
			found_by_name();
	}
	if (ioc->ioc_cmd == SET_NEAR && is_signed(mp, 1))
		ignore();
	if (ioc->ioc_cmd == SET_FAR && u->mode == 77001 && is_signed(mp, 7))
		found_by_helper();
	if (ioc->ioc_cmd == SET_NEAR || (ioc->ioc_cmd == LOAD && ioc->ioc_count == 611))
		if (ioc->ioc_cmd == LOAD)
			found_by_second_test();
	if (ioc->ioc_cmd == LOAD && miocpullup(mp, 900) == 0)
		found_by_large_structure();
	miocnak(q, mp, 0, EINVAL);
}

static void data(struct unit *u, mblk_t *mp)
{
	uchar_t *p = mp->b_rptr;
	mblk_t *copy;

	if (u->joined) {
		found_by_joining();
		if ((copy = copyb(mp)) == NULL)
			found_by_shortage();
		freemsg(copy);
	}
	if (p + 14 <= mp->b_wptr && (p[12] << 8 | p[13]) == 0x86dd)
		found_by_header();
	if (MBLKL(mp) < 37 && MBLKL(mp) > 35 && mp->b_cont != NULL)
		found_by_split();
	if (u->mode == 77001)
		found_by_stored_value();
	if (u->joined > 1)
		never_found();
}

static int maze_wput(queue_t *q, mblk_t *mp)
{
	struct request r;

	if (DB_TYPE(mp) == M_IOCTL) {
		control(q, mp);
		return 0;
	}
	if (DB_TYPE(mp) == M_FLUSH && (*mp->b_rptr &= ~FLUSHW) & FLUSHR) {
		qreply(q, mp);
		return 0;
	}
	if (DB_TYPE(mp) == M_DATA)
		data(q->q_ptr, mp);
	if (DB_TYPE(mp) == M_PROTO && MBLKL(mp) >= sizeof r) {
		bcopy(mp->b_rptr, &r, sizeof r);
		if (r.kind == 0x1234567 && (r.flags & 0x60) == 0x40 && r.port == 2049)
			found_by_fields();
	}
	freemsg(mp);
	return 0;
}

static int maze_open(queue_t *q, dev_t *devp, int flag, int sflag, cred_t *cr)
{
	if (q->q_ptr == NULL) {
		q->q_ptr = WR(q)->q_ptr = kmem_zalloc(sizeof(struct unit), KM_SLEEP);
		qprocson(q);
	}
	return 0;
}

static int maze_close(queue_t *q, int flag, cred_t *cr)
{
	qprocsoff(q);
	if (owner == WR(q))
		owner = NULL;
	kmem_free(q->q_ptr, sizeof(struct unit));
	return 0;
}

static struct module_info info = { 0, "maze", 0, INFPSZ, 512, 128 };
static struct qinit rinit = { NULL, NULL, maze_open, maze_close, NULL, &info, NULL };
static struct qinit winit = { maze_wput, NULL, NULL, NULL, NULL, &info, NULL };
struct streamtab mazeinfo = { &rinit, &winit, NULL, NULL };
