/* The Solaris part of the DDI. */
#pragma once
#include <sys/atomic.h>
#include <sys/ddi.h>
#include <sys/dditypes.h>
#include <sys/devops.h>
#include <sys/file.h>
#include <sys/list.h>
#include <signal.h>

#pragma qsafe shared
#define DDI_SUCCESS 0
#define DDI_FAILURE (-1)
#pragma qsafe end
#define DDI_NOT_WELL_FORMED (-2)
#define DDI_EAGAIN (-3)
#define DDI_EINVAL (-4)
#define DDI_ENOTSUP (-5)
#define DDI_ENOMEM (-8)
#define DDI_EBUSY (-9)
#define DDI_IDENTIFIED (-1)
#define DDI_NOT_IDENTIFIED (-2)
#define DDI_PROBE_DONTCARE 0
#define DDI_PROBE_FAILURE 6
#define DDI_PROBE_SUCCESS 9
#define DDI_PROBE_PARTIAL 10
#define DDI_INTR_UNCLAIMED 0
#define DDI_INTR_CLAIMED 1
#define DDI_INTR_NOTFOUND 1
#define DDI_SOFTINT_LOW 1
#define DDI_SOFTINT_MED 2
#define DDI_SOFTINT_HIGH 3
#pragma qsafe shared
#define DDI_SLEEP KM_SLEEP
#define DDI_NOSLEEP KM_NOSLEEP

#define CLONE_DEV 1
#pragma qsafe end
#define DDI_PSEUDO "ddi_pseudo"
#define DDI_NT_NET "ddi_network"
#define DDI_NT_SERIAL "ddi_serial"
#define DDI_NT_SERIAL_MB "ddi_serial:mb"
#define DDI_NT_SERIAL_DO "ddi_serial:dialout"
#define DDI_NT_SERIAL_MB_DO "ddi_serial:dialout,mb"
#define DDI_NT_KEYBOARD "ddi_keyboard"
#define DDI_NT_MOUSE "ddi_mouse"
#define DDI_NT_AUDIO "ddi_audio"
#define DDI_NT_PARALLEL "ddi_parallel"
#define DDI_NT_PRINTER "ddi_printer"
#define DDI_DEV_T_NONE ((dev_t)-1)
#define DDI_DEV_T_ANY ((dev_t)-2)
#define DDI_MAJOR_T_NONE ((major_t)-1)
#define DDI_MODEL_MASK FMODELS
#define DDI_MODEL_NONE 0
#define DDI_MODEL_ILP32 FILP32
#define DDI_MODEL_LP64 FLP64
#define DDI_MODEL_NATIVE FNATIVE

#pragma qsafe shared
#define DDI_PROP_SUCCESS 0
#define DDI_PROP_NOT_FOUND 1
#pragma qsafe end
#define DDI_PROP_UNDEFINED 2
#define DDI_PROP_NO_MEMORY 3
#define DDI_PROP_INVAL_ARG 4
#define DDI_PROP_BUF_TOO_SMALL 5
#define DDI_PROP_DONTPASS 0x1
#define DDI_PROP_CANSLEEP 0x2
#define DDI_PROP_NOTPROM 0x8
#define DDI_NO_AUTODETACH "ddi-no-autodetach"
#define DDI_FORCEATTACH "ddi-forceattach"

extern int ddi_create_minor_node(dev_info_t *, const char *, int, minor_t, const char *, int);
extern void ddi_remove_minor_node(dev_info_t *, const char *);
extern int ddi_get_instance(dev_info_t *);
extern char *ddi_get_name(dev_info_t *);
extern char *ddi_node_name(dev_info_t *);
extern char *ddi_binding_name(dev_info_t *);
extern const char *ddi_driver_name(dev_info_t *);
extern major_t ddi_driver_major(dev_info_t *);
extern major_t ddi_name_to_major(char *);
extern void *ddi_get_driver_private(dev_info_t *);
extern void ddi_set_driver_private(dev_info_t *, void *);
extern void ddi_report_dev(dev_info_t *);
extern dev_info_t *ddi_root_node(void);
extern dev_info_t *ddi_get_parent(dev_info_t *);

extern int ddi_soft_state_init(void **, size_t, size_t);
extern void ddi_soft_state_fini(void **);
extern int ddi_soft_state_zalloc(void *, int);
extern void *ddi_get_soft_state(void *, int);
extern void ddi_soft_state_free(void *, int);

extern int ddi_getprop(dev_t, dev_info_t *, int, char *, int);
extern int ddi_prop_get_int(dev_t, dev_info_t *, unsigned int, char *, int);
extern int ddi_prop_exists(dev_t, dev_info_t *, unsigned int, char *);
extern int ddi_prop_update_int(dev_t, dev_info_t *, char *, int);
extern int ddi_prop_lookup_string(dev_t, dev_info_t *, unsigned int, char *, char **);
extern void ddi_prop_remove_all(dev_info_t *);
extern void ddi_prop_free(void *);

extern int ddi_intr_hilevel(dev_info_t *, unsigned int);
extern int ddi_get_iblock_cookie(dev_info_t *, unsigned int, ddi_iblock_cookie_t *);
extern int ddi_add_intr(dev_info_t *, unsigned int, ddi_iblock_cookie_t *, ddi_idevice_cookie_t *, unsigned int (*)(), caddr_t);
extern void ddi_remove_intr(dev_info_t *, unsigned int, ddi_iblock_cookie_t);
extern int ddi_get_soft_iblock_cookie(dev_info_t *, int, ddi_iblock_cookie_t *);
extern int ddi_add_softintr(dev_info_t *, int, ddi_softintr_t *, ddi_iblock_cookie_t *, ddi_idevice_cookie_t *, unsigned int (*)(), caddr_t);
extern void ddi_remove_softintr(ddi_softintr_t);
extern void ddi_trigger_softintr(ddi_softintr_t);

extern int ddi_copyin(const void *, void *, size_t, int);
extern int ddi_copyout(const void *, void *, size_t, int);
extern int ddi_model_convert_from(unsigned int);
extern int ddi_strtol(const char *, char **, int, long *);
extern int ddi_strtoul(const char *, char **, int, unsigned long *);
extern char *ddi_strdup(const char *, int);
extern void strfree(char *);
extern pid_t ddi_get_pid(void);
extern int ddi_ffs(long);
extern int ddi_fls(long);

#include <sys/ddi_intr.h>
#include <sys/taskq.h>
