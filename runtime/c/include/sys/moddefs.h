/* The wrapper that makes an HP-UX module loadable. */
#pragma once
#include <sys/conf.h>

#define MODREV 10

struct mod_operations { int __private; };
struct mod_conf_data { int mcd_version; long mcd_unload_delay; };
struct mod_type_data { char *mtd_info; void *mtd_pdata; };
struct modlink { struct mod_operations *ml_ops; void *ml_type_data; };

struct modwrapper {
	int mw_rev;
	int (*mw_load)();
	int (*mw_unload)();
	void (*mw_halt)();
	void *mw_conf_data;
	struct modlink *mw_modlink;
};

extern struct mod_operations str_mod_ops;
extern struct mod_operations str_drv_ops;
extern struct mod_operations gio_mod_ops;
