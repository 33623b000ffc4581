/* The part of the Solaris DDI that is for devices. */
#pragma once
#include <sys/types.h>

typedef struct ddi_softintr *ddi_softintr_t;
typedef struct { unsigned short idev_vector; unsigned short idev_priority; } ddi_idevice_cookie_t;

/* Handles. */
typedef struct __ddi_acc_handle *ddi_acc_handle_t;
typedef struct __ddi_dma_handle *ddi_dma_handle_t;
typedef struct __ddi_dma_win *ddi_dma_win_t;
typedef struct __ddi_dma_seg *ddi_dma_seg_t;
typedef struct __ddi_devid *ddi_devid_t;
typedef struct __ddi_eventcookie *ddi_eventcookie_t;
typedef struct __ddi_callback_id *ddi_callback_id_t;
typedef struct __ddi_cb *ddi_cb_handle_t;
typedef struct __ddi_periodic *ddi_periodic_t;
typedef struct __ddi_modhandle *ddi_modhandle_t;
typedef struct __ddi_soft_state_bystr *ddi_soft_state_bystr;
typedef struct __ddi_strid *ddi_strid;
typedef void *ddi_umem_cookie_t;
typedef void *devmap_cookie_t;
typedef struct __ldi_ident *ldi_ident_t;
typedef struct __ldi_handle *ldi_handle_t;
typedef struct __ldi_callback_id *ldi_callback_id_t;
typedef struct __ldi_ev_cookie *ldi_ev_cookie_t;
typedef struct nvlist nvlist_t;
typedef struct buf buf_t;
typedef int ddi_ctl_enum_t;

/* How a device's registers are to be reached. */
typedef struct ddi_device_acc_attr {
	ushort_t devacc_attr_version;
	uchar_t devacc_attr_endian_flags;
	uchar_t devacc_attr_dataorder;
	uchar_t devacc_attr_access;
} ddi_device_acc_attr_t;

#define DDI_DEVICE_ATTR_V0 1
#define DDI_DEVICE_ATTR_V1 2
#define DDI_NEVERSWAP_ACC 0
#define DDI_STRUCTURE_LE_ACC 1
#define DDI_STRUCTURE_BE_ACC 2
#define DDI_STRICTORDER_ACC 0
#define DDI_UNORDERED_OK_ACC 1
#define DDI_MERGING_OK_ACC 2
#define DDI_LOADCACHING_OK_ACC 3
#define DDI_STORECACHING_OK_ACC 4
#define DDI_DEFAULT_ACC 1
#define DDI_FLAGERR_ACC 2

/* What a device's DMA engine can do, and one piece of a transfer. */
typedef struct ddi_dma_attr {
	uint_t dma_attr_version;
	uint64_t dma_attr_addr_lo;
	uint64_t dma_attr_addr_hi;
	uint64_t dma_attr_count_max;
	uint64_t dma_attr_align;
	uint_t dma_attr_burstsizes;
	uint32_t dma_attr_minxfer;
	uint64_t dma_attr_maxxfer;
	uint64_t dma_attr_seg;
	int dma_attr_sgllen;
	uint32_t dma_attr_granular;
	uint_t dma_attr_flags;
} ddi_dma_attr_t;

typedef struct {
	union { uint64_t dmac_laddress; uint32_t dmac_address; };
	size_t dmac_size;
	uint_t dmac_type;
} ddi_dma_cookie_t;

#define DMA_ATTR_V0 0
#define DDI_DMA_WRITE 0x1
#define DDI_DMA_READ 0x2
#define DDI_DMA_RDWR (DDI_DMA_READ | DDI_DMA_WRITE)
#define DDI_DMA_PARTIAL 0x8
#define DDI_DMA_CONSISTENT 0x10
#define DDI_DMA_STREAMING 0x40
#define DDI_DMA_DONTWAIT ((int (*)(caddr_t))0)
#define DDI_DMA_SLEEP ((int (*)(caddr_t))1)
#define DDI_DMA_MAPPED 0
#define DDI_DMA_PARTIAL_MAP 1
#define DDI_DMA_NORESOURCES (-1)
#define DDI_DMA_NOMAPPING (-2)
#define DDI_DMA_TOOBIG (-3)
#define DDI_DMA_BADATTR (-8)
#define DDI_DMA_INUSE (-9)
#define DDI_DMA_SYNC_FORDEV 0
#define DDI_DMA_SYNC_FORCPU 1
#define DDI_DMA_SYNC_FORKERNEL 2

struct dev_info;

#define DDI_DEV_NO_AUTOINCR 0
#define DDI_DEV_AUTOINCR 1

#define __QSAFE_ACCESSORS(bits) \
	extern uint##bits##_t ddi_get##bits(ddi_acc_handle_t, uint##bits##_t *); \
	extern void ddi_put##bits(ddi_acc_handle_t, uint##bits##_t *, uint##bits##_t); \
	extern uint##bits##_t pci_config_get##bits(ddi_acc_handle_t, off_t); \
	extern void pci_config_put##bits(ddi_acc_handle_t, off_t, uint##bits##_t);
__QSAFE_ACCESSORS(8) __QSAFE_ACCESSORS(16) __QSAFE_ACCESSORS(32) __QSAFE_ACCESSORS(64)

extern int ddi_regs_map_setup(struct dev_info *, uint_t, caddr_t *, long long, long long, ddi_device_acc_attr_t *, ddi_acc_handle_t *);
extern void ddi_regs_map_free(ddi_acc_handle_t *);
