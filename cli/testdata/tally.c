/* Counts the messages of all streams with no lock. The files beside it hold its hash: do not edit it. */
#include <sys/stream.h>

static int total;

static int tally_open(queue_t *q, dev_t *devp, int flag, int sflag, cred_t *cr) { return 0; }
static int tally_close(queue_t *q, int flag, cred_t *cr) { return 0; }

static int tally_put(queue_t *q, mblk_t *mp)
{
	int before = total;

	total = before + 1;
	ASSERT(total == before + 1);
	putnext(q, mp);
	return 0;
}

static struct module_info info = { 901, "tally", 0, INFPSZ, 512, 128 };
static struct qinit rinit = { tally_put, NULL, tally_open, tally_close, NULL, &info, NULL };
static struct qinit winit = { tally_put, NULL, NULL, NULL, NULL, &info, NULL };
struct streamtab tallyinfo = { &rinit, &winit, NULL, NULL };
