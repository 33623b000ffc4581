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

struct cb_ops { QSAFE_MEMBERS(cb_ops) };

struct dev_ops { QSAFE_MEMBERS(dev_ops) };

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
