/* The entry points of a Solaris driver. */
#pragma once
#include <sys/conf.h>

typedef enum { DDI_ATTACH, DDI_RESUME, DDI_PM_RESUME } ddi_attach_cmd_t;
typedef enum { DDI_DETACH, DDI_SUSPEND, DDI_PM_SUSPEND, DDI_HOTPLUG_DETACH } ddi_detach_cmd_t;
typedef enum { DDI_INFO_DEVT2DEVINFO, DDI_INFO_DEVT2INSTANCE } ddi_info_cmd_t;
typedef enum { DDI_RESET_FORCE } ddi_reset_cmd_t;
typedef enum { PROP_LEN, PROP_LEN_AND_VAL_BUF, PROP_LEN_AND_VAL_ALLOC, PROP_EXISTS } ddi_prop_op_t;
struct aio_req;
struct buf;

struct cb_ops {
	int (*cb_open)();
	int (*cb_close)();
	int (*cb_strategy)();
	int (*cb_print)();
	int (*cb_dump)();
	int (*cb_read)();
	int (*cb_write)();
	int (*cb_ioctl)();
	int (*cb_devmap)();
	int (*cb_mmap)();
	int (*cb_segmap)();
	int (*cb_chpoll)();
	int (*cb_prop_op)();
	struct streamtab *cb_str;
	int cb_flag;
	int cb_rev;
	int (*cb_aread)();
	int (*cb_awrite)();
};

struct dev_ops {
	int devo_rev;
	int devo_refcnt;
	int (*devo_getinfo)();
	int (*devo_identify)();
	int (*devo_probe)();
	int (*devo_attach)();
	int (*devo_detach)();
	int (*devo_reset)();
	struct cb_ops *devo_cb_ops;
	struct bus_ops *devo_bus_ops;
	int (*devo_power)();
	int (*devo_quiesce)();
};

#define CB_REV 1
#define DEVO_REV 4

/* The last argument, the quiesce routine, came in a later release. */
#define DDI_DEFINE_STREAM_OPS(ops, identify, probe, attach, detach, reset, getinfo, flags, tab, ...) \
	static struct cb_ops cb_##ops = { .cb_str = (tab), .cb_flag = (flags), .cb_rev = CB_REV }; \
	static struct dev_ops ops = { \
		DEVO_REV, 0, (getinfo), (identify), (probe), (attach), (detach), (reset), &cb_##ops, \
		NULL, NULL, __VA_ARGS__ \
	}

extern int nochpoll();
extern int ddi_prop_op();
extern int ddi_no_info();
extern int ddi_quiesce_not_needed();
extern int ddi_quiesce_not_supported();
