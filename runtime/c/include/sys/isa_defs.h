/* The machine. */
#pragma once

#ifdef __LP64__
#ifdef __sun
#define _MULTI_DATAMODEL 1
#endif
#elif !defined _ILP32
#define _ILP32 1
#endif
#ifdef __BIG_ENDIAN__
#define _BIG_ENDIAN 1
#define _BIT_FIELDS_HTOL 1
#define _LONG_LONG_HTOL 1
#else
#define _LITTLE_ENDIAN 1
#define _BIT_FIELDS_LTOH 1
#define _LONG_LONG_LTOH 1
#endif
#ifdef __CHAR_UNSIGNED__
#define _CHAR_IS_UNSIGNED 1
#else
#define _CHAR_IS_SIGNED 1
#endif
#if defined __i386 || defined __amd64
#define __x86 1
#define _LONG_LONG_ALIGNMENT_32 4
#else
#define _LONG_LONG_ALIGNMENT_32 8
#endif
#define _LONGLONG_TYPE 1
#define _INT64_TYPE 1
#define _LONG_LONG_ALIGNMENT __QSAFE_ALIGNMENT
#define _LONG_ALIGNMENT __SIZEOF_LONG__
#define _POINTER_ALIGNMENT __SIZEOF_POINTER__
#define _MAX_ALIGNMENT __QSAFE_ALIGNMENT

/* Wraps a prototype's parameters, for compilers before ANSI C. */
#ifndef __sun
#define __(parameters) parameters
#endif

#define _RESTRICT_KYWD
#define __NORETURN
#define __PURE
#define __CONST
#define __GNU_INLINE
#define __PRINTFLIKE(position)
#define __KPRINTFLIKE(position)
#define __VPRINTFLIKE(position)
#define __KVPRINTFLIKE(position)
