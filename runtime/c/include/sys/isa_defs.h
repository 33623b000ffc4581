/* The machine: 32 bits, little-endian, with signed characters. */
#pragma once

#ifndef _ILP32
#define _ILP32 1
#endif
#define _LITTLE_ENDIAN 1
#define _BIT_FIELDS_LTOH 1
#define _CHAR_IS_SIGNED 1
#define _LONG_LONG_LTOH 1
#define _LONGLONG_TYPE 1
#define _INT64_TYPE 1
#define _LONG_LONG_ALIGNMENT 8
#define _LONG_LONG_ALIGNMENT_32 8
#define _POINTER_ALIGNMENT 4
#define _MAX_ALIGNMENT 8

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
