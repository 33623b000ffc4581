/* Module whose ioctl 'S' swaps two shorts and returns 7, with I_STR or transparently. */
#include <sys/stream.h>
#include <sys/strsun.h>

static void swap(mblk_t *data)
{
	short *pair = (short *)data->b_rptr, first = pair[0];

	pair[0] = pair[1];
	pair[1] = first;
}

static int wput(queue_t *q, mblk_t *mp)
{
	struct iocblk *ioc = (struct iocblk *)mp->b_rptr;
	struct copyresp *response = (struct copyresp *)ioc;

	if (DB_TYPE(mp) == M_IOCTL && ioc->ioc_cmd == 'S' && ioc->ioc_count == TRANSPARENT) {
		mcopyin(mp, *(void **)mp->b_cont->b_rptr, 4, NULL);
		qreply(q, mp);
	} else if (DB_TYPE(mp) == M_IOCTL && ioc->ioc_cmd == 'S') {
		swap(mp->b_cont);
		miocack(q, mp, 4, 7);
	} else if (DB_TYPE(mp) != M_IOCDATA) {
		putnext(q, mp);
	} else if (response->cp_rval != 0) {
		freemsg(mp);
	} else if (response->cp_private == NULL) {
		miocack(q, mp, 0, 7);
	} else {
		swap(mp->b_cont);
		mcopyout(mp, NULL, 4, response->cp_private, NULL);
		qreply(q, mp);
	}
	return 0;
}

static struct module_info info = { 0, "swap", 0, INFPSZ, 512, 128 };
static struct qinit rinit = { putnext, NULL, NULL, NULL, NULL, &info };
static struct qinit winit = { wput, NULL, NULL, NULL, NULL, &info };
struct streamtab swapinfo = { &rinit, &winit };
