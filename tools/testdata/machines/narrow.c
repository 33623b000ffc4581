/*
 * Solaris module that keeps a pointer in an integer, answers with a structure, and serves callers of both
 * models. Each flag adds a fault that only some machines have.
 */
#include "solaris_module.h"
#include <sys/file.h>
#include <sys/byteorder.h>

#define NARROW_GET 0x6e01
#define NARROW_SET 0x6e02

struct answer {
	int kind;
#if !defined PADDING && defined _LP64
	int unused;
#endif
	long count;
};
struct limit { long most; };
struct limit32 { int32_t most; };

static long counter;
#ifdef CUT_POINTER
static unsigned int kept;
#else
static uintptr_t kept;
#endif

#ifdef NO_PROTOTYPE
#define where() ((long *)(*(int (*)())find)())
#else
#define where() find()
#endif
static long *find(void) { return (long *)kept; }

static int narrow_open(queue_t *q, dev_t *devp, int flag, int sflag, cred_t *cr)
{
	kept = (uintptr_t)&counter;
	qprocson(q);
	return 0;
}

static int narrow_close(queue_t *q, int flag, cred_t *cr)
{
	qprocsoff(q);
	return 0;
}

static void get(queue_t *q, mblk_t *mp)
{
	mblk_t *bp = allocb(sizeof (struct answer), BPRI_MED);
	struct answer *a;

	if (bp == NULL)
		return miocnak(q, mp, 0, ENOSR);
	a = (struct answer *)bp->b_wptr;
	a->kind = 1;
#if !defined PADDING && defined _LP64
	a->unused = 0;
#endif
	a->count = *where();
	bp->b_wptr += sizeof *a;
	freemsg(mp->b_cont);
	mp->b_cont = bp;
	miocack(q, mp, sizeof *a, 0);
}

static void set(queue_t *q, mblk_t *mp)
{
	struct iocblk *ioc = (struct iocblk *)mp->b_rptr;
	STRUCT_HANDLE(limit, limit);

	if (miocpullup(mp, SIZEOF_STRUCT(limit, ioc->ioc_flag)) != 0)
		return miocnak(q, mp, 0, EINVAL);
#ifdef ONE_MODEL
	STRUCT_SET_HANDLE(limit, IOC_NATIVE, (void *)mp->b_cont->b_rptr);
#else
	STRUCT_SET_HANDLE(limit, ioc->ioc_flag, (void *)mp->b_cont->b_rptr);
#endif
	counter = STRUCT_FGET(limit, most);
	miocack(q, mp, 0, 0);
}

static int narrow_wput(queue_t *q, mblk_t *mp)
{
	static const union { unsigned char bytes[2]; unsigned short number; } type = { { 0x08, 0x00 } };
	int command = DB_TYPE(mp) == M_IOCTL ? ((struct iocblk *)mp->b_rptr)->ioc_cmd : 0;

#ifdef HOST_ORDER
	ASSERT(BSWAP_16(type.number) == 0x800);
#else
	ASSERT(ntohs(type.number) == 0x800);
#endif
	if (command == NARROW_GET)
		get(q, mp);
	else if (command == NARROW_SET)
		set(q, mp);
	else
		putnext(q, mp);
	return 0;
}

SOLARIS_MODULE("narrow", D_MP | D_MTPERMOD, narrow_open, narrow_close, (int (*)())putnext, NULL, narrow_wput, NULL)
