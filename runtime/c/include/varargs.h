/* Variable argument lists as they were before ANSI C. */
#pragma once
#include <stdarg.h>

#define va_dcl long va_alist;
#undef va_start
#define va_start(list, ...) __qsafe_va_from(list, 1 __VA_OPT__(- 1))
