/* Kernel memory as AIX, HP-UX and Tru64 allocate it. */
#pragma once
#include <sys/kmem.h>

#pragma qsafe shared
#define M_WAITOK KM_SLEEP
#define M_NOWAIT KM_NOSLEEP
#define M_ZERO 0x100
#define MALLOC(variable, cast, size, type, flags) ((variable) = (cast)kmalloc(size, type, flags))
#define FREE(address, type) kfree(address, type)
#pragma qsafe end

/* The types of memory, by which a real kernel only keeps count. */
#define M_TEMP 1
#define M_DEVBUF 2
#define M_IOSYS 3
#define M_DYNAMIC 4
#define M_STREAMS 5
#define M_MBUF 6
#define M_SOCKET 7
#define M_PCB 8
#define M_RTABLE 9
#define M_IFADDR 10
#define M_IFMADDR 11
#define M_SONAME 12
#define M_SOOPTS 13
#define M_TTY 14
#define M_KALLOC 15
#define M_NETWORK 16

extern void *kmalloc(size_t, int, int);
extern void kfree();

#if defined(__osf__)
#define BUCKETINDEX(size) 0
#ifdef _KERNEL
extern void *malloc(size_t, int, int, int);
extern void free();
extern caddr_t kalloc(size_t);
extern caddr_t kget(size_t);
#endif
#elif defined(__hpux)
#define KMEM_ARENA_ATTR_VERSION 1
typedef struct kmem_arena *kmem_handle_t;
typedef struct kmem_arena_attr { unsigned int kat_flags, kat_align, kat_maxcnt; } kmem_arena_attr_t;

extern void kmem_arena_attr_init(kmem_arena_attr_t *, size_t);
extern kmem_handle_t kmem_arena_create(size_t, char *, kmem_arena_attr_t *, int);
extern void kmem_arena_destroy(kmem_handle_t);
extern void *kmem_arena_alloc(kmem_handle_t, int);
extern void *kmem_arena_varalloc(kmem_handle_t, size_t, int);
extern void kmem_arena_free(void *, int);
#endif

#define NET_MALLOC(variable, cast, size, type, flags) MALLOC(variable, cast, size, type, flags)
#define NET_FREE(address, type) kfree(address, type)

extern caddr_t kernel_heap;
extern caddr_t pinned_heap;
extern void *xmalloc(size_t, int, void *);
extern int xmfree(void *, void *);
extern caddr_t net_malloc(size_t, int, int);
extern void net_free(void *, int);
