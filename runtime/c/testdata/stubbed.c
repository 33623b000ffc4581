/* Driver with no entry point, which uses names that nothing defines. The first byte picks a case. */
#include <sys/stream.h>
#include <sys/ksynch.h>
#include <sys/systm.h>

struct board { char name[3000]; int number; struct board *next; };

extern int acme_level;
extern kmutex_t acme_lock;
extern struct board *acme_first;
extern struct board *acme_find(int), *acme_none(void);
extern long long acme_clock(void);
extern void *acme_alloc(int), acme_send(mblk_t *), acme_ask(struct board **);
extern mblk_t *acme_message(void);
extern void acme_write(queue_t *, mblk_t *);

static int wput(queue_t *q, mblk_t *mp)
{
	struct board *board;
	char *big;

	switch (*mp->b_rptr) {
	case 'v':
		ASSERT(acme_level == 7);
		ASSERT(acme_clock() == -2 && acme_none() == NULL);
		break;
	case 'm':
		board = acme_find(1);
		ASSERT(board->number++ == 0 && acme_find(1)->number == 0 && acme_first->number == 0);
		kmem_free(board, sizeof *board);
		big = acme_alloc(50000);
		big[49999] = 1;
		acme_send(copyb(mp));
		break;
	case 'o':
		acme_ask(&board);
		ASSERT(board->number == 0);
		break;
	case 'n':
		acme_find(1)->next->number = 1;
		break;
	case 'b':
		qreply(q, acme_message());
		break;
	case 'w':
		qwriter(q, mp, acme_write, PERIM_INNER);
		return 0;
	case 'l':
		mutex_enter(&acme_lock);
		mutex_exit(&acme_lock);
		break;
	case 'f':
		acme_find(1);
		freemsg(mp);
	}
	freemsg(mp);
	return 0;
}

static struct module_info info = { 0, "stubbed", 0, INFPSZ, 512, 128 };
static struct qinit rinit = { NULL, NULL, nulldev, nulldev, NULL, &info };
static struct qinit winit = { wput, NULL, NULL, NULL, NULL, &info };
struct streamtab stubbedinfo = { &rinit, &winit };
