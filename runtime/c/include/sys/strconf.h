/* How AIX and HP-UX install a module or driver. */
#pragma once
#include <sys/stream.h>

typedef struct strconf { QSAFE_MEMBERS(strconf) } strconf_t;

#define sc_open_style sc_flags

typedef struct streams_info { QSAFE_MEMBERS(streams_info) } streams_info_t;

/* AIX passes a command and a strconf_t; HP-UX passes a streams_info_t. */
extern int str_install();
extern int str_uninstall(streams_info_t *);
