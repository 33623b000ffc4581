/* Kernel statistics. */
#pragma once
#include <sys/ksynch.h>

#define KSTAT_STRLEN 31
#define KSTAT_TYPE_RAW 0
#define KSTAT_TYPE_NAMED 1
#define KSTAT_TYPE_INTR 2
#define KSTAT_TYPE_IO 3
#define KSTAT_TYPE_TIMER 4
#define KSTAT_FLAG_VIRTUAL 0x1
#define KSTAT_FLAG_VAR_SIZE 0x2
#define KSTAT_FLAG_WRITABLE 0x4
#define KSTAT_FLAG_PERSISTENT 0x8
#define KSTAT_FLAG_DORMANT 0x10
#define KSTAT_FLAG_INVALID 0x20
#define KSTAT_READ 0
#define KSTAT_WRITE 1
#define KSTAT_DATA_CHAR 0
#define KSTAT_DATA_INT32 1
#define KSTAT_DATA_UINT32 2
#define KSTAT_DATA_INT64 3
#define KSTAT_DATA_UINT64 4
#define KSTAT_DATA_STRING 9
#define KSTAT_DATA_LONG (__SIZEOF_LONG__ == 8 ? KSTAT_DATA_INT64 : KSTAT_DATA_INT32)
#define KSTAT_DATA_ULONG (__SIZEOF_LONG__ == 8 ? KSTAT_DATA_UINT64 : KSTAT_DATA_UINT32)
#define KSTAT_DATA_LONGLONG KSTAT_DATA_INT64
#define KSTAT_DATA_ULONGLONG KSTAT_DATA_UINT64
#define KSTAT_INTR_HARD 0
#define KSTAT_INTR_SOFT 1
#define KSTAT_INTR_WATCHDOG 2
#define KSTAT_INTR_SPURIOUS 3
#define KSTAT_INTR_MULTSVC 4
#define KSTAT_NUM_INTRS 5
#define KSTAT_NAMED_PTR(ksp) ((kstat_named_t *)(ksp)->ks_data)
#define KSTAT_INTR_PTR(ksp) ((kstat_intr_t *)(ksp)->ks_data)
#define KSTAT_IO_PTR(ksp) ((kstat_io_t *)(ksp)->ks_data)
#define KSTAT_NAMED_STR_PTR(named) ((named)->value.str.addr.ptr)
#define KSTAT_NAMED_STR_BUFLEN(named) ((named)->value.str.len)

typedef struct kstat { QSAFE_MEMBERS(kstat) } kstat_t;

union kstat_value {
	char c[16];
	int32_t i32;
	uint32_t ui32;
	int64_t i64, ll;
	uint64_t ui64, ull;
	long l;
	ulong_t ul;
	struct { QSAFE_MEMBERS(kstat_string) } str;
};

typedef struct kstat_named { QSAFE_MEMBERS(kstat_named) } kstat_named_t;

typedef struct kstat_intr { uint_t intrs[KSTAT_NUM_INTRS]; } kstat_intr_t;

typedef struct kstat_io {
	u_longlong_t nread, nwritten;
	uint_t reads, writes;
	hrtime_t wtime, wlentime, wlastupdate, rtime, rlentime, rlastupdate;
	uint_t wcnt, rcnt;
} kstat_io_t;

extern kstat_t *kstat_create(const char *, int, const char *, const char *, uchar_t, uint_t, uchar_t);
extern void kstat_named_init(kstat_named_t *, const char *, uchar_t);
extern void kstat_named_setstr(kstat_named_t *, const char *);
extern void kstat_set_string(char *, const char *);
extern void kstat_install(kstat_t *);
extern void kstat_delete(kstat_t *);
