/* The switch entries of Solaris and HP-UX. */
#pragma once
#include <sys/stream.h>
#include <sys/systm.h>

typedef struct fmodsw { QSAFE_MEMBERS(fmodsw) } fmodsw_t;

#ifdef __sun
#include <sys/devops.h>

/* Flags that change nothing here. */
#pragma qsafe shared
#define D_64BIT 0
#define D_HOTPLUG 0
#define D_MTSAFE D_MP
#define _D_QNEXTLESS 0
#define _D_DIRECT 0
#pragma qsafe end
#else
typedef struct drv_info {
	char *name;
	char *class;
	unsigned int flags;
	int b_major;
	int c_major;
	void *cdio;
	void *gio_private;
	void *cdio_private;
} drv_info_t;

typedef struct drv_ops {
	int (*d_open)();
	int (*d_close)();
	int (*d_strategy)();
	int (*d_dump)();
	int (*d_psize)();
	int (*d_mount)();
	int (*d_read)();
	int (*d_write)();
	int (*d_ioctl)();
	int (*d_select)();
	int (*d_option1)();
	void *pfilter;
	int (*reserved1)();
	int (*reserved2)();
	int (*reserved3)();
	int d_flags;
} drv_ops_t;

#pragma qsafe shared
#define DRV_CHAR 0x1
#define DRV_BLOCK 0x2
#define DRV_PSEUDO 0x4
#define DRV_SCAN 0x8
#define DRV_MP_SAFE 0x10
#define DRV_SAVE_CONF 0x20
#define C_ALLCLOSES 0x1
#define C_MGR_IS_MP 0x2
#define C_CLONESMAJOR 0x4
#pragma qsafe end

extern int install_driver(drv_info_t *, drv_ops_t *);
extern int uninstall_driver(drv_info_t *);
#endif
