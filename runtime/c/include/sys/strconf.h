/* How AIX and HP-UX install a module or driver. */
#pragma once
#include <sys/stream.h>

typedef struct strconf {
	char *sc_name;
	struct streamtab *sc_str;
	int sc_flags;
	int sc_major;
	int sc_sqlevel;
	caddr_t sc_sqinfo;
} strconf_t;

#define sc_open_style sc_flags

typedef struct streams_info {
	char *name;
	int inst_major;
	struct streamtab inst_str_tab;
	unsigned int inst_flags;
	int inst_sync_level;
	char inst_sync_info[FMNAMESZ + 1];
} streams_info_t;

/* AIX passes a command and a strconf_t; HP-UX passes a streams_info_t. */
extern int str_install();
extern int str_uninstall(streams_info_t *);
