/* The connectionless primitives of the Data Link Provider Interface. */
#pragma once
#include <sys/stream.h>

#define DL_INFO_REQ 0x0
#define DL_BIND_REQ 0x1
#define DL_UNBIND_REQ 0x2
#define DL_INFO_ACK 0x3
#define DL_BIND_ACK 0x4
#define DL_ERROR_ACK 0x5
#define DL_OK_ACK 0x6
#define DL_UNITDATA_REQ 0x7
#define DL_UNITDATA_IND 0x8
#define DL_UDERROR_IND 0x9
#define DL_UDQOS_REQ 0xa
#define DL_ATTACH_REQ 0xb
#define DL_DETACH_REQ 0xc
#define DL_CONNECT_REQ 0xd
#define DL_ENABMULTI_REQ 0x1d
#define DL_DISABMULTI_REQ 0x1e
#define DL_PROMISCON_REQ 0x1f
#define DL_PROMISCOFF_REQ 0x20
#define DL_PHYS_ADDR_REQ 0x31
#define DL_PHYS_ADDR_ACK 0x32
#define DL_SET_PHYS_ADDR_REQ 0x33

#define DL_UNBOUND 0
#define DL_BIND_PENDING 1
#define DL_UNBIND_PENDING 2
#define DL_IDLE 3
#define DL_UNATTACHED 4
#define DL_ATTACH_PENDING 5
#define DL_DETACH_PENDING 6

#define DL_BADSAP 0
#define DL_BADADDR 1
#define DL_ACCESS 2
#define DL_OUTSTATE 3
#define DL_SYSERR 4
#define DL_BADCORR 5
#define DL_BADDATA 6
#define DL_UNSUPPORTED 7
#define DL_BADPPA 8
#define DL_BADPRIM 9
#define DL_BADQOSPARAM 10
#define DL_BADQOSTYPE 11
#define DL_BADTOKEN 12
#define DL_BOUND 13
#define DL_INITFAILED 14
#define DL_NOADDR 15
#define DL_NOTINIT 16
#define DL_UNDELIVERABLE 17
#define DL_NOTSUPPORTED 18
#define DL_TOOMANY 19
#define DL_NOTENAB 20
#define DL_BUSY 21

#define DL_CSMACD 0
#define DL_TPB 1
#define DL_TPR 2
#define DL_METRO 3
#define DL_ETHER 4
#define DL_HDLC 5
#define DL_CHAR 6
#define DL_CTCA 7
#define DL_FDDI 8
#define DL_OTHER 9

#define DL_CODLS 0x1
#define DL_CLDLS 0x2
#define DL_ACLDLS 0x4
#define DL_STYLE1 0x500
#define DL_STYLE2 0x501
#define DL_PROMISC_PHYS 1
#define DL_PROMISC_SAP 2
#define DL_PROMISC_MULTI 3
#define DL_FACT_PHYS_ADDR 1
#define DL_CURR_PHYS_ADDR 2
#define DL_VERSION_2 2
#define DL_CURRENT_VERSION DL_VERSION_2

typedef struct { t_scalar_t dl_min; t_scalar_t dl_max; } dl_priority_t;

typedef struct {
	t_uscalar_t dl_primitive;
} dl_info_req_t;
#define DL_INFO_REQ_SIZE sizeof(dl_info_req_t)

typedef struct {
	t_uscalar_t dl_primitive;
	t_uscalar_t dl_max_sdu;
	t_uscalar_t dl_min_sdu;
	t_uscalar_t dl_addr_length;
	t_uscalar_t dl_mac_type;
	t_uscalar_t dl_reserved;
	t_uscalar_t dl_current_state;
	t_scalar_t dl_sap_length;
	t_uscalar_t dl_service_mode;
	t_uscalar_t dl_qos_length;
	t_uscalar_t dl_qos_offset;
	t_uscalar_t dl_qos_range_length;
	t_uscalar_t dl_qos_range_offset;
	t_uscalar_t dl_provider_style;
	t_uscalar_t dl_addr_offset;
	t_uscalar_t dl_version;
	t_uscalar_t dl_brdcst_addr_length;
	t_uscalar_t dl_brdcst_addr_offset;
	t_uscalar_t dl_growth;
} dl_info_ack_t;
#define DL_INFO_ACK_SIZE sizeof(dl_info_ack_t)

typedef struct {
	t_uscalar_t dl_primitive;
	t_uscalar_t dl_ppa;
} dl_attach_req_t;
#define DL_ATTACH_REQ_SIZE sizeof(dl_attach_req_t)

typedef struct {
	t_uscalar_t dl_primitive;
} dl_detach_req_t;
#define DL_DETACH_REQ_SIZE sizeof(dl_detach_req_t)

typedef struct {
	t_uscalar_t dl_primitive;
	t_uscalar_t dl_sap;
	t_uscalar_t dl_max_conind;
	ushort_t dl_service_mode;
	ushort_t dl_conn_mgmt;
	t_uscalar_t dl_xidtest_flg;
} dl_bind_req_t;
#define DL_BIND_REQ_SIZE sizeof(dl_bind_req_t)

typedef struct {
	t_uscalar_t dl_primitive;
	t_uscalar_t dl_sap;
	t_uscalar_t dl_addr_length;
	t_uscalar_t dl_addr_offset;
	t_uscalar_t dl_max_conind;
	t_uscalar_t dl_xidtest_flg;
} dl_bind_ack_t;
#define DL_BIND_ACK_SIZE sizeof(dl_bind_ack_t)

typedef struct {
	t_uscalar_t dl_primitive;
} dl_unbind_req_t;
#define DL_UNBIND_REQ_SIZE sizeof(dl_unbind_req_t)

typedef struct {
	t_uscalar_t dl_primitive;
	t_uscalar_t dl_correct_primitive;
} dl_ok_ack_t;
#define DL_OK_ACK_SIZE sizeof(dl_ok_ack_t)

typedef struct {
	t_uscalar_t dl_primitive;
	t_uscalar_t dl_error_primitive;
	t_uscalar_t dl_errno;
	t_uscalar_t dl_unix_errno;
} dl_error_ack_t;
#define DL_ERROR_ACK_SIZE sizeof(dl_error_ack_t)

typedef struct {
	t_uscalar_t dl_primitive;
	t_uscalar_t dl_addr_length;
	t_uscalar_t dl_addr_offset;
} dl_enabmulti_req_t;
#define DL_ENABMULTI_REQ_SIZE sizeof(dl_enabmulti_req_t)

typedef struct {
	t_uscalar_t dl_primitive;
	t_uscalar_t dl_addr_length;
	t_uscalar_t dl_addr_offset;
} dl_disabmulti_req_t;
#define DL_DISABMULTI_REQ_SIZE sizeof(dl_disabmulti_req_t)

typedef struct {
	t_uscalar_t dl_primitive;
	t_uscalar_t dl_level;
} dl_promiscon_req_t;
#define DL_PROMISCON_REQ_SIZE sizeof(dl_promiscon_req_t)

typedef struct {
	t_uscalar_t dl_primitive;
	t_uscalar_t dl_level;
} dl_promiscoff_req_t;
#define DL_PROMISCOFF_REQ_SIZE sizeof(dl_promiscoff_req_t)

typedef struct {
	t_uscalar_t dl_primitive;
	t_uscalar_t dl_addr_type;
} dl_phys_addr_req_t;
#define DL_PHYS_ADDR_REQ_SIZE sizeof(dl_phys_addr_req_t)

typedef struct {
	t_uscalar_t dl_primitive;
	t_uscalar_t dl_addr_length;
	t_uscalar_t dl_addr_offset;
} dl_phys_addr_ack_t;
#define DL_PHYS_ADDR_ACK_SIZE sizeof(dl_phys_addr_ack_t)

typedef struct {
	t_uscalar_t dl_primitive;
	t_uscalar_t dl_addr_length;
	t_uscalar_t dl_addr_offset;
} dl_set_phys_addr_req_t;
#define DL_SET_PHYS_ADDR_REQ_SIZE sizeof(dl_set_phys_addr_req_t)

typedef struct {
	t_uscalar_t dl_primitive;
	t_uscalar_t dl_dest_addr_length;
	t_uscalar_t dl_dest_addr_offset;
	dl_priority_t dl_priority;
} dl_unitdata_req_t;
#define DL_UNITDATA_REQ_SIZE sizeof(dl_unitdata_req_t)

typedef struct {
	t_uscalar_t dl_primitive;
	t_uscalar_t dl_dest_addr_length;
	t_uscalar_t dl_dest_addr_offset;
	t_uscalar_t dl_src_addr_length;
	t_uscalar_t dl_src_addr_offset;
	t_uscalar_t dl_group_address;
} dl_unitdata_ind_t;
#define DL_UNITDATA_IND_SIZE sizeof(dl_unitdata_ind_t)

typedef struct {
	t_uscalar_t dl_primitive;
	t_uscalar_t dl_dest_addr_length;
	t_uscalar_t dl_dest_addr_offset;
	t_uscalar_t dl_unix_errno;
	t_uscalar_t dl_errno;
} dl_uderror_ind_t;
#define DL_UDERROR_IND_SIZE sizeof(dl_uderror_ind_t)

union DL_primitives {
	t_uscalar_t dl_primitive;
	dl_info_req_t info_req;
	dl_info_ack_t info_ack;
	dl_attach_req_t attach_req;
	dl_detach_req_t detach_req;
	dl_bind_req_t bind_req;
	dl_bind_ack_t bind_ack;
	dl_unbind_req_t unbind_req;
	dl_ok_ack_t ok_ack;
	dl_error_ack_t error_ack;
	dl_enabmulti_req_t enabmulti_req;
	dl_disabmulti_req_t disabmulti_req;
	dl_promiscon_req_t promiscon_req;
	dl_promiscoff_req_t promiscoff_req;
	dl_phys_addr_req_t physaddr_req;
	dl_phys_addr_ack_t physaddr_ack;
	dl_set_phys_addr_req_t set_physaddr_req;
	dl_unitdata_req_t unitdata_req;
	dl_unitdata_ind_t unitdata_ind;
	dl_uderror_ind_t uderror_ind;
};
