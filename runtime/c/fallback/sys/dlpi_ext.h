/* HP-UX's additions to DLPI. */
#pragma once
#include <sys/dlpi.h>

#define DL_HP_PPA_REQ 0x81
#define DL_HP_PPA_ACK 0x82
#define DL_HP_MULTICAST_LIST_REQ 0x83
#define DL_HP_MULTICAST_LIST_ACK 0x84
#define DL_HP_RAWDATA_REQ 0x85
#define DL_HP_RAWDATA_IND 0x86
#define DL_HP_RAWDLS 0x8
#define DL_IOC_HDR_INFO ('D' << 8 | 10)

typedef struct { t_uscalar_t dl_primitive; } dl_hp_ppa_req_t;
#define DL_HP_PPA_REQ_SIZE sizeof(dl_hp_ppa_req_t)
typedef struct { t_uscalar_t dl_primitive, dl_length, dl_offset, dl_count; } dl_hp_ppa_ack_t;
#define DL_HP_PPA_ACK_SIZE sizeof(dl_hp_ppa_ack_t)
typedef struct { t_uscalar_t dl_primitive; } dl_hp_multicast_list_req_t;
#define DL_HP_MULTICAST_LIST_REQ_SIZE sizeof(dl_hp_multicast_list_req_t)
typedef struct { t_uscalar_t dl_primitive, dl_offset, dl_length, dl_count; } dl_hp_multicast_list_ack_t;
#define DL_HP_MULTICAST_LIST_ACK_SIZE sizeof(dl_hp_multicast_list_ack_t)
typedef struct { t_uscalar_t dl_primitive; } dl_hp_rawdata_req_t;
#define DL_HP_RAWDATA_REQ_SIZE sizeof(dl_hp_rawdata_req_t)
typedef struct { t_uscalar_t dl_primitive, dl_flags; } dl_hp_rawdata_ind_t;
#define DL_HP_RAWDATA_IND_SIZE sizeof(dl_hp_rawdata_ind_t)

typedef struct {
	uint32_t dl_next_offset, dl_ppa;
	uchar_t dl_hw_path[100];
	uint32_t dl_mac_type;
	uchar_t dl_phys_addr[20];
	uint32_t dl_addr_length, dl_mjr_num;
	uchar_t dl_name[64];
	uint32_t dl_instance_num, dl_mtu, dl_hdw_state;
	uchar_t dl_module_id_1[64], dl_module_id_2[64], dl_arpmod_name[64];
	uint32_t dl_nmid, dl_reserved1, dl_reserved2;
} dl_hp_ppa_info_t;
