/* Kernel statistics. They are kept, and nothing reads them. */
#pragma once
#include <sys/ksynch.h>

#define KSTAT_STRLEN 31
#define KSTAT_TYPE_RAW 0
#define KSTAT_TYPE_NAMED 1
#define KSTAT_FLAG_VIRTUAL 0x1
#define KSTAT_FLAG_WRITABLE 0x4
#define KSTAT_FLAG_PERSISTENT 0x8
#define KSTAT_READ 0
#define KSTAT_WRITE 1
#define KSTAT_DATA_CHAR 0
#define KSTAT_DATA_INT32 1
#define KSTAT_DATA_UINT32 2
#define KSTAT_DATA_INT64 3
#define KSTAT_DATA_UINT64 4
#define KSTAT_DATA_LONG KSTAT_DATA_INT32
#define KSTAT_DATA_ULONG KSTAT_DATA_UINT32
#define KSTAT_NAMED_PTR(ksp) ((kstat_named_t *)(ksp)->ks_data)

typedef struct kstat {
	void *ks_data;
	unsigned int ks_ndata;
	size_t ks_data_size;
	int (*ks_update)(struct kstat *, int);
	int (*ks_snapshot)(struct kstat *, void *, int);
	void *ks_private;
	void *ks_lock;
} kstat_t;

typedef struct kstat_named {
	char name[KSTAT_STRLEN];
	unsigned char data_type;
	union { char c[16]; int32_t i32; uint32_t ui32; int64_t i64; uint64_t ui64; long l; ulong_t ul; } value;
} kstat_named_t;

extern kstat_t *kstat_create(const char *, int, const char *, const char *, uchar_t, uint_t, uchar_t);
extern void kstat_named_init(kstat_named_t *, const char *, uchar_t);
extern void kstat_install(kstat_t *);
extern void kstat_delete(kstat_t *);
