/* Solaris's allocators of numbers, which drivers use for minors. */
#pragma once
#include <sys/types.h>

#pragma qsafe shared
#define VM_SLEEP 0
#define VM_NOSLEEP 1
#define VM_BESTFIT 0
#define VM_FIRSTFIT 0
#define VM_NEXTFIT 0
#define VMC_IDENTIFIER 0
#define VMEM_ALLOC 1
#define VMEM_FREE 2
#define VMEM_REENTRANT 0x80000000
#pragma qsafe end

typedef struct vmem vmem_t;
typedef struct vmem id_space_t;

extern vmem_t *vmem_create(const char *, void *, size_t, size_t, void *, void *, vmem_t *, size_t, int);
extern void vmem_destroy(vmem_t *);
extern void *vmem_add(vmem_t *, void *, size_t, int);
extern void *vmem_alloc(vmem_t *, size_t, int);
extern void vmem_free(vmem_t *, void *, size_t);
extern void *vmem_xalloc(vmem_t *, size_t, size_t, size_t, size_t, void *, void *, int);
extern void vmem_xfree(vmem_t *, void *, size_t);
extern int vmem_contains(vmem_t *, void *, size_t);
extern void vmem_walk(vmem_t *, int, void (*)(void *, void *, size_t), void *);
extern size_t vmem_size(vmem_t *, int);

extern id_space_t *id_space_create(const char *, id_t, id_t);
extern void id_space_destroy(id_space_t *);
extern id_t id_alloc(id_space_t *);
extern id_t id_alloc_nosleep(id_space_t *);
extern id_t id_allocff(id_space_t *);
extern id_t id_allocff_nosleep(id_space_t *);
extern void id_free(id_space_t *, id_t);
