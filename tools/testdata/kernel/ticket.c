/*
 * Solaris module with two seats. id_alloc waits for a free one, so it never fails.
 * -DNO_WAIT uses the form that does fail. -DKEEP_SEAT never gives a seat back.
 */
#include "solaris_module.h"
#include <sys/vmem.h>

#define SEATS 2

static id_space_t *ids;
static id_t seats[SEATS];

static int ticket_open(queue_t *q, dev_t *devp, int flag, int sflag, cred_t *cr)
{
	id_t id;

	if (q->q_ptr != NULL)
		return 0;
#ifdef NO_WAIT
	id = id_alloc_nosleep(ids);
#else
	id = id_alloc(ids);
#endif
	ASSERT(id >= 0);
	q->q_ptr = WR(q)->q_ptr = &seats[id];
	qprocson(q);
	return 0;
}

static int ticket_close(queue_t *q, int flag, cred_t *cr)
{
	qprocsoff(q);
#ifndef KEEP_SEAT
	id_free(ids, (id_t *)q->q_ptr - seats);
#endif
	q->q_ptr = WR(q)->q_ptr = NULL;
	return 0;
}

static int ticket_put(queue_t *q, mblk_t *mp)
{
	putnext(q, mp);
	return 0;
}

static struct module_info info = { 915, "ticket", 0, INFPSZ, 512, 128 };
static struct qinit rinit = { ticket_put, NULL, ticket_open, ticket_close, NULL, &info, NULL };
static struct qinit winit = { ticket_put, NULL, NULL, NULL, NULL, &info, NULL };
static struct streamtab tab = { &rinit, &winit, NULL, NULL };
static struct fmodsw sw = { "ticket", &tab, D_MP };
static struct modlstrmod strmod = { &mod_strmodops, "ticket", &sw };
static struct modlinkage linkage = { MODREV_1, { &strmod, NULL } };

int _init(void)
{
	ids = id_space_create("ticket", 0, SEATS);
	return mod_install(&linkage);
}
