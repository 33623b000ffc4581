/* Kernel memory as AIX and HP-UX allocate it. */
#pragma once
#include <sys/kmem.h>

#define M_WAITOK KM_SLEEP
#define M_NOWAIT KM_NOSLEEP
#define M_TEMP 0
#define M_IOSYS 0
#define M_DYNAMIC 0
#define M_STREAMS 0
#define MALLOC(variable, cast, size, type, flags) ((variable) = (cast)kmalloc(size, type, flags))
#define FREE(address, type) kfree(address, type)

extern caddr_t kernel_heap;
extern caddr_t pinned_heap;
extern void *xmalloc(size_t, int, void *);
extern int xmfree(void *, void *);
extern void *kmalloc(size_t, int, int);
extern void kfree(void *, int);
