/* Assertions, which are always on. */
#pragma once
#include <sys/types.h>
#include <sys/note.h>

extern int assfail(const char *, const char *, int);

#pragma qsafe shared
#define VERIFY(condition) ((void)((condition) || assfail(#condition, 0, 0)))
#define ASSERT(condition) ((void)((condition) || assfail(#condition, 0, 0)))
#ifdef __LP64__
#define ASSERT32(condition) ((void)0)
#define ASSERT64(condition) ASSERT(condition)
#else
#define ASSERT32(condition) ASSERT(condition)
#define ASSERT64(condition) ((void)0)
#endif
#define VASSERT(condition) ASSERT(condition)
#define IMPLY(cause, effect) ASSERT(!(cause) || (effect))
#define EQUIV(a, b) ASSERT(!(a) == !(b))

#define __QSAFE_COMPARE(type, a, op, b) ((void)((type)(a) op (type)(b) || assfail(#a " " #op " " #b, 0, 0)))
#define VERIFY3S(a, op, b) __QSAFE_COMPARE(int64_t, a, op, b)
#define VERIFY3U(a, op, b) __QSAFE_COMPARE(uint64_t, a, op, b)
#define VERIFY3P(a, op, b) __QSAFE_COMPARE(uintptr_t, a, op, b)
#define VERIFY0(value) __QSAFE_COMPARE(int64_t, value, ==, 0)
#define ASSERT3S(a, op, b) __QSAFE_COMPARE(int64_t, a, op, b)
#define ASSERT3U(a, op, b) __QSAFE_COMPARE(uint64_t, a, op, b)
#define ASSERT3P(a, op, b) __QSAFE_COMPARE(uintptr_t, a, op, b)
#define ASSERT0(value) __QSAFE_COMPARE(int64_t, value, ==, 0)
#pragma qsafe end

#define CTASSERT(condition) _Static_assert(condition, #condition)
#ifndef assert
#define assert ASSERT
#endif
