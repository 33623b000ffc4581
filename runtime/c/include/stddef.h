/* The types and macros that every C file may need. */
#pragma once

typedef unsigned int size_t;
typedef int ptrdiff_t;
typedef int wchar_t;

#ifndef NULL
#define NULL 0
#endif
#define offsetof(type, member) __builtin_offsetof(type, member)
