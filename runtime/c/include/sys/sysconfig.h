/* The commands and attributes of a configuration routine. */
#pragma once
#include <sys/device.h>

#ifdef __osf__
#include <errno.h>

#pragma qsafe shared
#define CFG_OP_CONFIGURE 0x1
#define CFG_OP_UNCONFIGURE 0x4
#define SYSCONFIG_CONFIGURE CFG_OP_CONFIGURE
#define SYSCONFIG_UNCONFIGURE CFG_OP_UNCONFIGURE
#define SUBSYSTEM_STATICALLY_CONFIGURED 0
#define SUBSYSTEM_DYNAMICALLY_CONFIGURED 1
#define CFG_OP_QUERY 0x2
#define CFG_OP_RECONFIGURE 0x8
#define SYSCONFIG_QUERY CFG_OP_QUERY
#pragma qsafe end

#define CFG_ATTR_NAME_SZ 32
#define CFG_HIDDEN_ATTR 0x80
#define CFG_ATTR_STRTYPE 1
#define CFG_ATTR_INTTYPE 2
#define CFG_ATTR_UINTTYPE 3
#define CFG_ATTR_LONGTYPE 4
#define CFG_ATTR_ULONGTYPE 5
#define CFG_ATTR_BINTYPE 6
#define CFG_ATTR_UCHARTYPE 7
#define CFG_ATTR_USHORTTYPE 8
#define CFG_ATTR_SUCCESS 0
#define CFG_ATTR_EEXISTS 1
#define CFG_ATTR_EOP 2
#define CFG_ATTR_ESUBSYS 3
#define CFG_ATTR_ESMALL 4
#define CFG_ATTR_ELARGE 5
#define CFG_ATTR_ETYPE 6
#define CFG_ATTR_EINDEX 7
#define CFG_ATTR_EMEM 8
#define CFG_FRAME_SUCCESS 0

/* The points of the boot at which a subsystem can ask to be called back. */
#define CFG_PT_HAL_INIT 1
#define CFG_PT_VM_AVAIL 2
#define CFG_PT_LOCK_AVAIL 3
#define CFG_PT_TOPOLOGY_CONF 4
#define CFG_PT_PRECONFIG 5
#define CFG_PT_POSTCONFIG 6
#define CFG_PT_OLD_CONF_ALL 7
#define CFG_PT_GLROOTFS_AVAIL 8
#define CFG_PT_ROOTFS_AVAIL 9
#define CFG_PT_ROOTFS_WR 10
#define CFG_ORD_MINIMUM 0
#define CFG_ORD_NOMINAL 1000
#define CFG_ORD_DONTCARE CFG_ORD_NOMINAL
#define CFG_ORD_MAXIMUM 10000

typedef unsigned int cfg_op_t;
typedef unsigned int sysconfig_op_t;
typedef unsigned int cfg_status_t;

typedef struct cfg_subsys_attr {
	char name[CFG_ATTR_NAME_SZ];
	uint_t type, operation;
	caddr_t addr;
	ulong_t min_val, max_val, val_size;
} cfg_subsys_attr_t;

typedef struct cfg_attr {
	char name[CFG_ATTR_NAME_SZ];
	uint_t type, operation, status;
	long index;
	union {
		struct { caddr_t val; ulong_t min_len, max_len; void (*disposal)(); } str;
		struct { caddr_t val; ulong_t min_size, max_size; void (*disposal)(); ulong_t val_size; } bin;
		struct { ulong_t val, min_val, max_val; } num;
	} attr;
} cfg_attr_t;

extern int register_callback(void (*)(), int, int, ulong_t);
extern int cfgmgr_get_state(char *, int *);
#endif
