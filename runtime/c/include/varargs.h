/* Variable argument lists as they were before ANSI C. */
#pragma once
#include <stdarg.h>

/* The build turns a call of this into the address of the function's last parameter. */
extern va_list __qsafe_last_parameter(void);

#define va_dcl int va_alist;
#undef va_start
#define va_start(list, ...) __qsafe_va_start##__VA_OPT__(_ansi)(list __VA_OPT__(,) __VA_ARGS__)
#define __qsafe_va_start(list) ((list) = __qsafe_last_parameter())
#define __qsafe_va_start_ansi(list, last) __builtin_va_start(list, last)
