/* Solaris's newer way to register interrupt handlers. */
#pragma once
#include <stdint.h>
#include <sys/types.h>

typedef struct __ddi_intr_handle *ddi_intr_handle_t;
typedef struct __ddi_softint_handle *ddi_softint_handle_t;
typedef uint_t ddi_intr_handler_t(caddr_t, caddr_t);

#define DDI_EPENDING (-6)
#define DDI_INTR_TYPE_FIXED 0x1
#define DDI_INTR_TYPE_MSI 0x2
#define DDI_INTR_TYPE_MSIX 0x4
#define DDI_INTR_ALLOC_NORMAL 0
#define DDI_INTR_ALLOC_STRICT 1
#define DDI_INTR_FLAG_LEVEL 0x1
#define DDI_INTR_FLAG_BLOCK 0x100
#define DDI_INTR_SOFTPRI_MIN 1
#define DDI_INTR_SOFTPRI_MAX 9
#define DDI_INTR_SOFTPRI_DEFAULT 1
#define DDI_INTR_PRI(priority) ((void *)(uintptr_t)(priority))

extern int ddi_dev_nintrs(dev_info_t *, int *);
extern int ddi_intr_get_supported_types(dev_info_t *, int *);
extern int ddi_intr_get_nintrs(dev_info_t *, int, int *);
extern int ddi_intr_get_navail(dev_info_t *, int, int *);
extern uint_t ddi_intr_get_hilevel_pri(void);
extern int ddi_intr_alloc(dev_info_t *, ddi_intr_handle_t *, int, int, int, int *, int);
extern int ddi_intr_free(ddi_intr_handle_t);
extern int ddi_intr_get_pri(ddi_intr_handle_t, uint_t *);
extern int ddi_intr_get_cap(ddi_intr_handle_t, int *);
extern int ddi_intr_add_handler(ddi_intr_handle_t, ddi_intr_handler_t *, void *, void *);
extern int ddi_intr_remove_handler(ddi_intr_handle_t);
extern int ddi_intr_enable(ddi_intr_handle_t);
extern int ddi_intr_disable(ddi_intr_handle_t);

extern int ddi_intr_add_softint(dev_info_t *, ddi_softint_handle_t *, int, ddi_intr_handler_t *, void *);
extern int ddi_intr_get_softint_pri(ddi_softint_handle_t, uint_t *);
extern int ddi_intr_trigger_softint(ddi_softint_handle_t, void *);
extern int ddi_intr_remove_softint(ddi_softint_handle_t);
