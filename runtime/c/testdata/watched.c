/*
 * Solaris driver. The first byte written picks a case, and a comment names its line.
 * A capital letter picks the correct twin of the case with the small one.
 */
#include <sys/stream.h>
#include <sys/ddi.h>
#include <sys/kmem.h>
#include <sys/ksynch.h>

struct totals { int bytes, messages; };
struct unit { mblk_t *saved; struct totals totals; };
struct padded { char kind; int count; };
struct packed { char kind; int count; } __attribute__((packed));

static struct totals all;
static kmutex_t *lent_lock;
static int slots[40000];

static void add(int *p) { *p += 1; } /* add */
static void count(struct totals *t) { add(&t->messages); } /* count */
static void drop(struct unit *u) { kmem_free(u, sizeof *u); } /* drop */
static int descend(int *p, int n) { return n ? descend(p, n - 1) + descend(p, n - 1) : *p; } /* descend */

static void stacks(int which, struct unit *u)
{
	drop(u); /* dropping */
	if (which == 's')
		count(&u->totals); /* counting */
	else
		descend(&u->totals.bytes, 40);
}

static void lose_early(mblk_t *mp)
{
	if (mp->b_cont == NULL)
		return; /* early */
	freemsg(mp);
}

static void leaks(int which, struct unit *u)
{
	mblk_t *mp = allocb(1, BPRI_MED);

	if (which == 'v') {
		mp = allocb(2, BPRI_MED); /* variable */
		freemsg(mp);
		return;
	}
	u->saved = mp;
	mp = NULL;
	if (which == 'f')
		u->saved = NULL; /* field */
}

static void answer(queue_t *q, void *bytes, int size)
{
	mblk_t *bp = allocb(size, BPRI_MED);

	bcopy(bytes, bp->b_wptr, size);
	bp->b_wptr += size;
	qreply(q, bp); /* answer */
}

static void unset(int which, queue_t *q)
{
	struct padded padded;
	unsigned char bytes[256], *heap;
	struct stroptions *options;
	mblk_t *never, *bp = allocb(sizeof *options, BPRI_MED);
	int i;

	switch (which) {
	case 'P':
		bzero(&padded, sizeof padded);
	case 'p':
		padded.kind = padded.count = 1;
		*(struct padded *)bp->b_wptr = padded;
		bp->b_wptr += sizeof padded;
		break;
	case 'B':
		bp->b_wptr[1] = 0;
	case 'b':
		bp->b_wptr[0] = bp->b_wptr[2] = 0;
		bp->b_wptr += 3;
		break;
	case 'k':
	case 'K':
		heap = which == 'k' ? kmem_alloc(6, KM_NOSLEEP) : kmem_zalloc(6, KM_NOSLEEP);
		for (i = 1; i < 6; i++)
			*bp->b_wptr++ = heap[i];
		kmem_free(heap, 6);
		break;
	case 'E':
		/* Every value in every place, so some bytes are set to what they held already. */
		for (i = 0; i < 4 * 256; i++) {
			bytes[i % 256] = i / 4;
			answer(q, &bytes[i % 256], 1);
		}
		break;
	case 'u':
		heap[2] = 0; /* pointer */
	case 'U':
		freemsg(never); /* message */
	case 'O':
		DB_TYPE(bp) = M_SETOPTS;
		((struct stroptions *)bp->b_wptr)->so_flags = 0;
		bp->b_wptr += sizeof *options;
	}
	qreply(q, bp); /* unset */
}

static void align(int which)
{
	char first = 0, bytes[13], *p = (char *)slots;
	struct totals copy;

	bzero(bytes, sizeof bytes);
	if (which == 'w')
		*(int *)(p + 2) = 1; /* word */
	if (which == 'a')
		*(short *)&bytes[1] = 1; /* array */
	if (which == 'c')
		copy = *(struct totals *)(p + 1); /* copy */
	if (which == 'W') {
		((struct packed *)bytes)->count = ((struct packed *)p)->count;
		((struct padded *)(p + 1))->kind = 1;
		bcopy(p + 1, &copy, sizeof copy);
		*(int *)bytes = *(long long *)&slots[1] = first;
	}
}

static void overrun(int size)
{
	char name[5];

	bcopy(slots, name, size); /* overrun */
}

static void tick(void *argument) { ++*(int *)argument; } /* tick */
static void ignore(void *argument) { wakeup(argument); }

static void lend(int which)
{
	kmutex_t lock;
	int ticks = 0;

	if (which == 't' || which == 'T')
		timeout(which == 't' ? tick : ignore, &ticks, 1);
	else {
		mutex_init(lent_lock = &lock, NULL, MUTEX_DRIVER, NULL);
		mutex_enter(lent_lock);
		mutex_exit(lent_lock);
	}
}

static void loops(int which)
{
	int i, j, k;

	for (i = 0; which == 'N' && slots[i] == 0 && i != 39999; i++)
		slots[i] = slots[i] + slots[i] + slots[i] + slots[i] + 1;
	for (i = 0; which == 'C' && i < 120000; i++)
		all.bytes++;
	while (which == 'n') { /* endless */
		for (j = 0; j < 8; j++)
			add(&all.bytes);
		freemsg(allocb(1, BPRI_MED));
	}
	while (which == 'q') /* silent */
		for (k = 0; k < 100; k++)
			;
}

static int wput(queue_t *q, mblk_t *mp)
{
	struct unit *u = kmem_zalloc(sizeof *u, KM_NOSLEEP);
	int which = *mp->b_rptr;

	switch (which) { /* switch */
	case 's': case 'r': stacks(which, u); break; /* stacks */
	case 'g': count(&all); break;
	case 'e': lose_early(copyb(mp)); break;
	case 'd': drop(u); lose_early(mp); return 0; /* relies */
	case '2': lose_early(copyb(mp));
	case 'v': case 'f': case 'h': leaks(which, u); break;
	case 'p': case 'P': case 'b': case 'B': case 'k': case 'K': case 'E': case 'O':
	case 'u': case 'U': unset(which, q); break;
	case 'w': case 'a': case 'c': case 'W': align(which); break;
	case 'x': case 'X': overrun(which == 'x' ? 6 : 5); break;
	case 't': case 'T': case 'L': lend(which); break;
	case 'l': lend(which); mutex_enter(lent_lock); break; /* lock */
	case 'n': case 'N': case 'C': case 'q': loops(which); break;
	}
	if ((mp->b_rptr[0] & 0xf0) == 0x30) /* mask */
		all.messages = 0; /* digit */
	freemsg(mp);
	drop(u);
	return 0;
}

static int watched_open(queue_t *q) { qprocson(q); return 0; }
static int watched_close(queue_t *q) { qprocsoff(q); return 0; }

static struct module_info info = { 0, "watched", 0, INFPSZ, 512, 128 };
static struct qinit rinit = { NULL, NULL, watched_open, watched_close, NULL, &info };
static struct qinit winit = { wput, NULL, NULL, NULL, NULL, &info };
struct streamtab watchedinfo = { &rinit, &winit };
