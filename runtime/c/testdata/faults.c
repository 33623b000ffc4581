/* Driver with no entry point. The first byte written picks a fault; a comment names its line. */
#include <sys/stream.h>
#include <sys/systm.h>

struct pair { int a, b, c; };

static struct { int count, rest[]; } flexible = { 3, { 1, 2, 3 } };
extern int absent_variable;
static int table[4], zero, (*nowhere)();

static int recurse(int depth) { return recurse(depth + 1) + 1; } /* recursion */
static int huge(void) { volatile char frame[1 << 20]; return frame[0]; } /* frame */
static int take(struct pair pair) { return pair.a; }

static int wput(queue_t *q, mblk_t *mp)
{
	struct pair *freed = kmem_zalloc(sizeof *freed, KM_NOSLEEP), copy;
	int which = *mp->b_rptr, four = 4, *end = &table[four];
	char local[4];

	kmem_free(freed, sizeof *freed);
	freemsg(mp);
	switch (which) {
	case 'n': return ((struct pair *)0)->b; /* null */
	case 'r': return recurse(0);
	case 'f': return huge();
	case 'd': return 1 / zero; /* division */
	case 'p': return nowhere(); /* pointer */
	case 'w': return ((int (*)())(four * 1000))(); /* wild */
	case 'g': return table[four]; /* global */
	case 'o': *end = 1; break; /* overrun */
	case 'O': bzero(table, sizeof table + 1); break; /* clearing */
	case 'X': splstr(); xmalloc(1, 0, 0); break; /* xmalloc */
	case 'l': return local[-four]; /* local */
	case 'c': copy = *freed; break; /* copy */
	case 'v': return take(*freed); /* value */
	case 'b': bcopy(freed, &copy, sizeof copy); break; /* bcopy */
	case 'a': ASSERT(four == 5); break; /* assert */
	case 't': __builtin_trap(); /* trap */
	case 'z': sleep(table, PZERO); break; /* sleep */
	case 'u': copyin(0, local, 4); break; /* copyin */
	case 'x': splstr(); return 1; /* level */
	case 'q': return (*RD(q)->q_next->q_qinfo->qi_putp)(RD(q)->q_next, allocb(1, BPRI_MED)); /* direct */
	case 'm': absent_routine(); break; /* routine */
	case 'e': return absent_variable; /* variable */
	case 'i': __asm__("sync"); /* assembly */
	}
	xmfree(xmalloc(1, 0, 0), 0);
	bzero(table, sizeof table);
	return end[-1] + flexible.rest[four - 2];
}

static struct module_info info = { 0, "faults", 0, INFPSZ, 512, 128 };
static struct qinit rinit = { NULL, NULL, nulldev, nulldev, NULL, &info };
static struct qinit winit = { wput, NULL, NULL, NULL, NULL, &info };
struct streamtab faultsinfo = { &rinit, &winit };
