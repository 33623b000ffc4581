/* Assertions, which are always on. */
#pragma once
#include <sys/types.h>
#include <sys/note.h>

extern int assfail(const char *, const char *, int);

#define VERIFY(condition) ((void)((condition) || assfail(#condition, 0, 0)))
#define ASSERT(condition) ((void)((condition) || assfail(#condition, 0, 0)))
#define ASSERT32(condition) ASSERT(condition)
#define ASSERT64(condition) ((void)0)
#ifndef assert
#define assert ASSERT
#endif
#define VASSERT(condition) ASSERT(condition)
#define IMPLY(cause, effect) ASSERT(!(cause) || (effect))
#define EQUIV(a, b) ASSERT(!(a) == !(b))
#define CTASSERT(condition) _Static_assert(condition, #condition)

#define __QSAFE_COMPARE(type, a, op, b) ((void)((type)(a) op (type)(b) || assfail(#a " " #op " " #b, 0, 0)))
#define VERIFY3S(a, op, b) __QSAFE_COMPARE(int64_t, a, op, b)
#define VERIFY3U(a, op, b) __QSAFE_COMPARE(uint64_t, a, op, b)
#define VERIFY3P(a, op, b) __QSAFE_COMPARE(uintptr_t, a, op, b)
#define VERIFY0(value) VERIFY3S(value, ==, 0)
#define ASSERT3S VERIFY3S
#define ASSERT3U VERIFY3U
#define ASSERT3P VERIFY3P
#define ASSERT0 VERIFY0
