/* Console messages and panics. */
#pragma once
#include <stdarg.h>
#include <qsafe/constants.h>

#define CE_IGNORE 4

extern void cmn_err(int, const char *, ...);
extern void vcmn_err(int, const char *, va_list);
extern void panic(const char *, ...);
