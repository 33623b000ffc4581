/* The STREAMS log. */
#pragma once
#include <stropts.h>

#pragma qsafe shared
#define SL_FATAL 0x01
#define SL_NOTIFY 0x02
#define SL_ERROR 0x04
#define SL_TRACE 0x08
#define SL_CONSOLE 0x10
#define SL_WARN 0x20
#define SL_NOTE 0x40
#pragma qsafe end
#define STRLOG strlog

typedef struct log_ctl { QSAFE_MEMBERS(log_ctl) } log_ctl_t;

struct trace_ids { short ti_mid; short ti_sid; char ti_level; short ti_flags; };

extern int strlog(short, short, char, unsigned short, char *, ...);
