/* How Solaris loads a module. */
#pragma once
#include <sys/devops.h>

#define MODREV_1 1
#define MODMAXLINK 10
#define MODMAXNAMELEN 32

struct mod_ops { int __private; };
struct modinfo { int mi_id; char mi_name[MODMAXNAMELEN]; };
struct modlstrmod { QSAFE_MEMBERS(modlstrmod) };
struct modldrv { QSAFE_MEMBERS(modldrv) };
struct modlmisc { struct mod_ops *misc_modops; char *misc_linkinfo; };
struct modlinkage { QSAFE_MEMBERS(modlinkage) };

extern struct mod_ops mod_strmodops;
extern struct mod_ops mod_driverops;
extern struct mod_ops mod_miscops;

extern int mod_install(struct modlinkage *);
extern int mod_remove(struct modlinkage *);
extern int mod_info(struct modlinkage *, struct modinfo *);
