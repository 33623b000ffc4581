/* A module with names of its own. FREE_TWICE and LOSE_ASK each give it a fault behind one. */
#include <sys/types.h>
#include <sys/stream.h>
#include <sys/stropts.h>

#define TUNE_SET (('t' << 8) | 1)
enum { TUNE_ASK = 40 };

struct tune_ask {
	int primitive;
	short length;
	unsigned loud : 1, step : 3;
	char station[6];
};

static struct tuning {
	char *name;
	int bands[3];
	struct tuning *self;
} tuning = { "radio", { 4, 5, 6 }, &tuning }, *current = &tuning;

static int tune(struct tuning *t, int band)
{
	int old = t->bands[1];

	t->bands[1] = band;
	return old;
}

static int tuner_wput(queue_t *q, mblk_t *mp)
{
	struct iocblk *ioc = (struct iocblk *)mp->b_rptr;
	struct tune_ask *ask = (struct tune_ask *)mp->b_rptr;

	if (mp->b_datap->db_type == M_IOCTL && ioc->ioc_cmd == TUNE_SET && ioc->ioc_count == 4) {
		tune(current, *(int *)mp->b_cont->b_rptr);
#ifdef FREE_TWICE
		freemsg(mp);
#endif
	}
#ifdef LOSE_ASK
	if (mp->b_datap->db_type == M_PROTO && mp->b_wptr - mp->b_rptr >= sizeof *ask &&
	    ask->primitive == TUNE_ASK && ask->length == 16 && ask->step == 5 && ask->station[1] == 'b')
		return 0;
#endif
	putnext(q, mp);
	return 0;
}

static int tuner_rput(queue_t *q, mblk_t *mp) { putnext(q, mp); return 0; }
static int tuner_open(queue_t *q, dev_t *dev, int flag, int sflag, cred_t *cr) { return 0; }
static int tuner_close(queue_t *q, int flag, cred_t *cr) { return 0; }

static struct module_info info = { 7, "tuner", 0, INFPSZ, 512, 128 };
static struct qinit rinit = { tuner_rput, 0, tuner_open, tuner_close, 0, &info };
static struct qinit winit = { tuner_wput, 0, 0, 0, 0, &info };
struct streamtab tunerinfo = { &rinit, &winit };
