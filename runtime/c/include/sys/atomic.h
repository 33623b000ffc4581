/* The atomic operations of Solaris and AIX. */
#pragma once
#include <sys/types.h>

#define __QSAFE_ATOMICS(suffix, type) \
	extern void atomic_inc_##suffix(volatile type *), atomic_dec_##suffix(volatile type *); \
	extern void atomic_and_##suffix(volatile type *, type), atomic_or_##suffix(volatile type *, type); \
	extern type atomic_inc_##suffix##_nv(volatile type *), atomic_dec_##suffix##_nv(volatile type *); \
	extern type atomic_and_##suffix##_nv(volatile type *, type); \
	extern type atomic_or_##suffix##_nv(volatile type *, type); \
	extern type atomic_cas_##suffix(volatile type *, type, type); \
	extern type atomic_swap_##suffix(volatile type *, type)
#define __QSAFE_ATOMIC_ADD(suffix, type) \
	extern void atomic_add_##suffix(volatile unsigned type *, signed type); \
	extern unsigned type atomic_add_##suffix##_nv(volatile unsigned type *, signed type)

__QSAFE_ATOMICS(8, uint8_t);
__QSAFE_ATOMICS(16, uint16_t);
__QSAFE_ATOMICS(32, uint32_t);
__QSAFE_ATOMICS(64, uint64_t);
__QSAFE_ATOMICS(uchar, uchar_t);
__QSAFE_ATOMICS(ushort, ushort_t);
__QSAFE_ATOMICS(uint, uint_t);
__QSAFE_ATOMICS(ulong, ulong_t);
__QSAFE_ATOMIC_ADD(8, char);
__QSAFE_ATOMIC_ADD(16, short);
__QSAFE_ATOMIC_ADD(32, int);
__QSAFE_ATOMIC_ADD(64, long long);
__QSAFE_ATOMIC_ADD(char, char);
__QSAFE_ATOMIC_ADD(short, short);
__QSAFE_ATOMIC_ADD(int, int);
__QSAFE_ATOMIC_ADD(long, long);

extern void *atomic_cas_ptr(volatile void *, void *, void *);
extern void *atomic_swap_ptr(volatile void *, void *);
extern void membar_enter(void);
extern void membar_exit(void);
extern void membar_producer(void);
extern void membar_consumer(void);

typedef int *atomic_p;
extern int fetch_and_add(atomic_p, int);
extern unsigned int fetch_and_and(atomic_p, unsigned int);
extern unsigned int fetch_and_or(atomic_p, unsigned int);
extern int compare_and_swap(atomic_p, int *, int);
