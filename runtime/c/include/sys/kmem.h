/* Kernel memory. */
#pragma once
#include <sys/types.h>
#include <sys/vmem.h>
#include <qsafe/constants.h>

#pragma qsafe shared
#define KM_PUSHPAGE 0
#define KM_NORMALPRI 0
#pragma qsafe end

typedef struct kmem_cache kmem_cache_t;

extern void *kmem_alloc(size_t, int);
extern void *kmem_zalloc(size_t, int);
extern void kmem_free(void *, size_t);
extern size_t kmem_maxavail(void);
extern kmem_cache_t *kmem_cache_create(char *, size_t, size_t, int (*)(), void (*)(), void (*)(), void *, void *, int);
extern void kmem_cache_destroy(kmem_cache_t *);
extern void *kmem_cache_alloc(kmem_cache_t *, int);
extern void kmem_cache_free(kmem_cache_t *, void *);
