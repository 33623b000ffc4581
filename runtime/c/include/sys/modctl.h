/* How Solaris loads a module. */
#pragma once
#include <sys/devops.h>

#define MODREV_1 1
#define MODMAXLINK 10
#define MODMAXNAMELEN 32

struct mod_ops { int __private; };
struct modinfo { int mi_id; char mi_name[MODMAXNAMELEN]; };
struct modlstrmod { struct mod_ops *strmod_modops; char *strmod_linkinfo; struct fmodsw *strmod_fmodsw; };
struct modldrv { struct mod_ops *drv_modops; char *drv_linkinfo; struct dev_ops *drv_dev_ops; };
struct modlmisc { struct mod_ops *misc_modops; char *misc_linkinfo; };
struct modlinkage { int ml_rev; void *ml_linkage[MODMAXLINK]; };

extern struct mod_ops mod_strmodops;
extern struct mod_ops mod_driverops;
extern struct mod_ops mod_miscops;

extern int mod_install(struct modlinkage *);
extern int mod_remove(struct modlinkage *);
extern int mod_info(struct modlinkage *, struct modinfo *);
