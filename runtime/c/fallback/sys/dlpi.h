/* The Data Link Provider Interface, version 2. */
#pragma once
#include <sys/stream.h>

#define DL_VERSION_2 2
#define DL_CURRENT_VERSION DL_VERSION_2

/* Primitives. */
#define DL_INFO_REQ 0x00
#define DL_BIND_REQ 0x01
#define DL_UNBIND_REQ 0x02
#define DL_INFO_ACK 0x03
#define DL_BIND_ACK 0x04
#define DL_ERROR_ACK 0x05
#define DL_OK_ACK 0x06
#define DL_UNITDATA_REQ 0x07
#define DL_UNITDATA_IND 0x08
#define DL_UDERROR_IND 0x09
#define DL_UDQOS_REQ 0x0a
#define DL_ATTACH_REQ 0x0b
#define DL_DETACH_REQ 0x0c
#define DL_CONNECT_REQ 0x0d
#define DL_CONNECT_IND 0x0e
#define DL_CONNECT_RES 0x0f
#define DL_CONNECT_CON 0x10
#define DL_TOKEN_REQ 0x11
#define DL_TOKEN_ACK 0x12
#define DL_DISCONNECT_REQ 0x13
#define DL_DISCONNECT_IND 0x14
#define DL_SUBS_UNBIND_REQ 0x15
#define DL_RESET_REQ 0x17
#define DL_RESET_IND 0x18
#define DL_RESET_RES 0x19
#define DL_RESET_CON 0x1a
#define DL_SUBS_BIND_REQ 0x1b
#define DL_SUBS_BIND_ACK 0x1c
#define DL_ENABMULTI_REQ 0x1d
#define DL_DISABMULTI_REQ 0x1e
#define DL_PROMISCON_REQ 0x1f
#define DL_PROMISCOFF_REQ 0x20
#define DL_DATA_ACK_REQ 0x21
#define DL_DATA_ACK_IND 0x22
#define DL_DATA_ACK_STATUS_IND 0x23
#define DL_REPLY_REQ 0x24
#define DL_REPLY_IND 0x25
#define DL_REPLY_STATUS_IND 0x26
#define DL_REPLY_UPDATE_REQ 0x27
#define DL_REPLY_UPDATE_STATUS_IND 0x28
#define DL_XID_REQ 0x29
#define DL_XID_IND 0x2a
#define DL_XID_RES 0x2b
#define DL_XID_CON 0x2c
#define DL_TEST_REQ 0x2d
#define DL_TEST_IND 0x2e
#define DL_TEST_RES 0x2f
#define DL_TEST_CON 0x30
#define DL_PHYS_ADDR_REQ 0x31
#define DL_PHYS_ADDR_ACK 0x32
#define DL_SET_PHYS_ADDR_REQ 0x33
#define DL_GET_STATISTICS_REQ 0x34
#define DL_GET_STATISTICS_ACK 0x35

/* States. */
#define DL_UNBOUND 0
#define DL_BIND_PENDING 1
#define DL_UNBIND_PENDING 2
#define DL_IDLE 3
#define DL_UNATTACHED 4
#define DL_ATTACH_PENDING 5
#define DL_DETACH_PENDING 6
#define DL_UDQOS_PENDING 7
#define DL_OUTCON_PENDING 8
#define DL_INCON_PENDING 9
#define DL_CONN_RES_PENDING 10
#define DL_DATAXFER 11
#define DL_USER_RESET_PENDING 12
#define DL_PROV_RESET_PENDING 13
#define DL_RESET_RES_PENDING 14
#define DL_DISCON8_PENDING 15
#define DL_DISCON9_PENDING 16
#define DL_DISCON11_PENDING 17
#define DL_DISCON12_PENDING 18
#define DL_DISCON13_PENDING 19
#define DL_SUBS_BIND_PND 20
#define DL_SUBS_UNBIND_PND 21

/* Errors. */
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
#define DL_NOAUTO 22
#define DL_NOXIDAUTO 23
#define DL_NOTESTAUTO 24
#define DL_XIDAUTO 25
#define DL_TESTAUTO 26
#define DL_PENDING 27

/* Media. */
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
#define DL_FRAME 10
#define DL_MPFRAME 11
#define DL_ASYNC 12
#define DL_IPX25 13
#define DL_LOOP 14
#define DL_FC 16
#define DL_ATM 17
#define DL_IPATM 18
#define DL_X25 19
#define DL_ISDN 20
#define DL_HIPPI 21
#define DL_100VG 22
#define DL_100VGTPR 23
#define DL_ETH_CSMA 24
#define DL_100BT 25
#define DL_IB 26

/* Services, and the arguments of management requests. */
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
#define DL_PEER_BIND 1
#define DL_HIERARCHICAL_BIND 2
#define DL_AUTO_XID 0x1
#define DL_AUTO_TEST 0x2
#define DL_POLL_FINAL 0x1

/* Who ended or reset a connection, and why. */
#define DL_PROVIDER 0x700
#define DL_USER 0x701
#define DL_CONREJ_DEST_UNKNOWN 0x800
#define DL_CONREJ_DEST_UNREACH_PERMANENT 0x801
#define DL_CONREJ_DEST_UNREACH_TRANSIENT 0x802
#define DL_CONREJ_QOS_UNAVAIL_PERMANENT 0x803
#define DL_CONREJ_QOS_UNAVAIL_TRANSIENT 0x804
#define DL_CONREJ_PERMANENT_COND 0x805
#define DL_CONREJ_TRANSIENT_COND 0x806
#define DL_DISC_ABNORMAL_CONDITION 0x807
#define DL_DISC_NORMAL_CONDITION 0x808
#define DL_DISC_PERMANENT_CONDITION 0x809
#define DL_DISC_TRANSIENT_CONDITION 0x80a
#define DL_DISC_UNSPECIFIED 0x80b
#define DL_RESET_FLOW_CONTROL 0x900
#define DL_RESET_LINK_ERROR 0x901
#define DL_RESET_RESYNCH 0x902

/* The classes and results of acknowledged datagrams. */
#define DL_RQST_RSP 1
#define DL_RQST_NORSP 2
#define DL_CMD_MASK 0x0f
#define DL_CMD_OK 0x00
#define DL_CMD_RS 0x01
#define DL_CMD_UE 0x05
#define DL_CMD_PE 0x06
#define DL_CMD_IP 0x07
#define DL_CMD_UN 0x09
#define DL_CMD_IT 0x0f
#define DL_RSP_MASK 0xf0
#define DL_RSP_OK 0x00
#define DL_RSP_RS 0x10
#define DL_RSP_NE 0x30
#define DL_RSP_NR 0x40
#define DL_RSP_UE 0x50
#define DL_RSP_IP 0x70
#define DL_RSP_UN 0x90
#define DL_RSP_IT 0xf0

/* Quality of service. */
#define DL_UNKNOWN (-1)
#define DL_QOS_DONT_CARE (-2)
#define DL_NONE 0xb01
#define DL_MONITOR 0xb02
#define DL_MAXIMUM 0xb03
#define DL_QOS_CO_RANGE1 0x101
#define DL_QOS_CO_SEL1 0x102
#define DL_QOS_CL_RANGE1 0x103
#define DL_QOS_CL_SEL1 0x104

typedef struct { t_scalar_t dl_target_value, dl_accept_value; } dl_through_t;
typedef struct { t_scalar_t dl_target_value, dl_accept_value; } dl_transdelay_t;
typedef struct { t_scalar_t dl_min, dl_max; } dl_priority_t;
typedef struct { t_scalar_t dl_min, dl_max; } dl_protect_t;
typedef struct { t_scalar_t dl_disc_prob, dl_reset_prob; } dl_resilience_t;

typedef struct {
	t_uscalar_t dl_qos_type;
	dl_through_t dl_rcv_throughput;
	dl_transdelay_t dl_rcv_trans_delay;
	dl_through_t dl_xmt_throughput;
	dl_transdelay_t dl_xmt_trans_delay;
	dl_priority_t dl_priority;
	dl_protect_t dl_protection;
	t_scalar_t dl_residual_error;
	dl_resilience_t dl_resilience;
} dl_qos_co_range1_t;

typedef struct {
	t_uscalar_t dl_qos_type;
	t_scalar_t dl_rcv_throughput, dl_rcv_trans_delay, dl_xmt_throughput, dl_xmt_trans_delay;
	t_scalar_t dl_priority, dl_protection, dl_residual_error;
	dl_resilience_t dl_resilience;
} dl_qos_co_sel1_t;

typedef struct {
	t_uscalar_t dl_qos_type;
	dl_transdelay_t dl_trans_delay;
	dl_priority_t dl_priority;
	dl_protect_t dl_protection;
	t_scalar_t dl_residual_error;
} dl_qos_cl_range1_t;

typedef struct {
	t_uscalar_t dl_qos_type;
	t_scalar_t dl_trans_delay, dl_priority, dl_protection, dl_residual_error;
} dl_qos_cl_sel1_t;

typedef struct { t_uscalar_t dl_primitive; } dl_info_req_t;
#define DL_INFO_REQ_SIZE sizeof(dl_info_req_t)
typedef struct { t_uscalar_t dl_primitive, dl_max_sdu, dl_min_sdu, dl_addr_length, dl_mac_type, dl_reserved, dl_current_state; t_scalar_t dl_sap_length; t_uscalar_t dl_service_mode, dl_qos_length, dl_qos_offset, dl_qos_range_length, dl_qos_range_offset, dl_provider_style, dl_addr_offset, dl_version, dl_brdcst_addr_length, dl_brdcst_addr_offset, dl_growth; } dl_info_ack_t;
#define DL_INFO_ACK_SIZE sizeof(dl_info_ack_t)
typedef struct { t_uscalar_t dl_primitive, dl_ppa; } dl_attach_req_t;
#define DL_ATTACH_REQ_SIZE sizeof(dl_attach_req_t)
typedef struct { t_uscalar_t dl_primitive; } dl_detach_req_t;
#define DL_DETACH_REQ_SIZE sizeof(dl_detach_req_t)
typedef struct { t_uscalar_t dl_primitive, dl_sap, dl_max_conind; ushort_t dl_service_mode; ushort_t dl_conn_mgmt; t_uscalar_t dl_xidtest_flg; } dl_bind_req_t;
#define DL_BIND_REQ_SIZE sizeof(dl_bind_req_t)
typedef struct { t_uscalar_t dl_primitive, dl_sap, dl_addr_length, dl_addr_offset, dl_max_conind, dl_xidtest_flg; } dl_bind_ack_t;
#define DL_BIND_ACK_SIZE sizeof(dl_bind_ack_t)
typedef struct { t_uscalar_t dl_primitive; } dl_unbind_req_t;
#define DL_UNBIND_REQ_SIZE sizeof(dl_unbind_req_t)
typedef struct { t_uscalar_t dl_primitive, dl_subs_sap_offset, dl_subs_sap_length, dl_subs_bind_class; } dl_subs_bind_req_t;
#define DL_SUBS_BIND_REQ_SIZE sizeof(dl_subs_bind_req_t)
typedef struct { t_uscalar_t dl_primitive, dl_subs_sap_offset, dl_subs_sap_length; } dl_subs_bind_ack_t;
#define DL_SUBS_BIND_ACK_SIZE sizeof(dl_subs_bind_ack_t)
typedef struct { t_uscalar_t dl_primitive, dl_subs_sap_offset, dl_subs_sap_length; } dl_subs_unbind_req_t;
#define DL_SUBS_UNBIND_REQ_SIZE sizeof(dl_subs_unbind_req_t)
typedef struct { t_uscalar_t dl_primitive, dl_correct_primitive; } dl_ok_ack_t;
#define DL_OK_ACK_SIZE sizeof(dl_ok_ack_t)
typedef struct { t_uscalar_t dl_primitive, dl_error_primitive, dl_errno, dl_unix_errno; } dl_error_ack_t;
#define DL_ERROR_ACK_SIZE sizeof(dl_error_ack_t)
typedef struct { t_uscalar_t dl_primitive, dl_addr_length, dl_addr_offset; } dl_enabmulti_req_t;
#define DL_ENABMULTI_REQ_SIZE sizeof(dl_enabmulti_req_t)
typedef struct { t_uscalar_t dl_primitive, dl_addr_length, dl_addr_offset; } dl_disabmulti_req_t;
#define DL_DISABMULTI_REQ_SIZE sizeof(dl_disabmulti_req_t)
typedef struct { t_uscalar_t dl_primitive, dl_level; } dl_promiscon_req_t;
#define DL_PROMISCON_REQ_SIZE sizeof(dl_promiscon_req_t)
typedef struct { t_uscalar_t dl_primitive, dl_level; } dl_promiscoff_req_t;
#define DL_PROMISCOFF_REQ_SIZE sizeof(dl_promiscoff_req_t)
typedef struct { t_uscalar_t dl_primitive, dl_addr_type; } dl_phys_addr_req_t;
#define DL_PHYS_ADDR_REQ_SIZE sizeof(dl_phys_addr_req_t)
typedef struct { t_uscalar_t dl_primitive, dl_addr_length, dl_addr_offset; } dl_phys_addr_ack_t;
#define DL_PHYS_ADDR_ACK_SIZE sizeof(dl_phys_addr_ack_t)
typedef struct { t_uscalar_t dl_primitive, dl_addr_length, dl_addr_offset; } dl_set_phys_addr_req_t;
#define DL_SET_PHYS_ADDR_REQ_SIZE sizeof(dl_set_phys_addr_req_t)
typedef struct { t_uscalar_t dl_primitive; } dl_get_statistics_req_t;
#define DL_GET_STATISTICS_REQ_SIZE sizeof(dl_get_statistics_req_t)
typedef struct { t_uscalar_t dl_primitive, dl_stat_length, dl_stat_offset; } dl_get_statistics_ack_t;
#define DL_GET_STATISTICS_ACK_SIZE sizeof(dl_get_statistics_ack_t)
typedef struct { t_uscalar_t dl_primitive, dl_dest_addr_length, dl_dest_addr_offset; dl_priority_t dl_priority; } dl_unitdata_req_t;
#define DL_UNITDATA_REQ_SIZE sizeof(dl_unitdata_req_t)
typedef struct { t_uscalar_t dl_primitive, dl_dest_addr_length, dl_dest_addr_offset, dl_src_addr_length, dl_src_addr_offset, dl_group_address; } dl_unitdata_ind_t;
#define DL_UNITDATA_IND_SIZE sizeof(dl_unitdata_ind_t)
typedef struct { t_uscalar_t dl_primitive, dl_dest_addr_length, dl_dest_addr_offset, dl_unix_errno, dl_errno; } dl_uderror_ind_t;
#define DL_UDERROR_IND_SIZE sizeof(dl_uderror_ind_t)
typedef struct { t_uscalar_t dl_primitive, dl_qos_length, dl_qos_offset; } dl_udqos_req_t;
#define DL_UDQOS_REQ_SIZE sizeof(dl_udqos_req_t)
typedef struct { t_uscalar_t dl_primitive, dl_dest_addr_length, dl_dest_addr_offset, dl_qos_length, dl_qos_offset, dl_growth; } dl_connect_req_t;
#define DL_CONNECT_REQ_SIZE sizeof(dl_connect_req_t)
typedef struct { t_uscalar_t dl_primitive, dl_correlation, dl_called_addr_length, dl_called_addr_offset, dl_calling_addr_length, dl_calling_addr_offset, dl_qos_length, dl_qos_offset, dl_growth; } dl_connect_ind_t;
#define DL_CONNECT_IND_SIZE sizeof(dl_connect_ind_t)
typedef struct { t_uscalar_t dl_primitive, dl_correlation, dl_resp_token, dl_qos_length, dl_qos_offset, dl_growth; } dl_connect_res_t;
#define DL_CONNECT_RES_SIZE sizeof(dl_connect_res_t)
typedef struct { t_uscalar_t dl_primitive, dl_resp_addr_length, dl_resp_addr_offset, dl_qos_length, dl_qos_offset, dl_growth; } dl_connect_con_t;
#define DL_CONNECT_CON_SIZE sizeof(dl_connect_con_t)
typedef struct { t_uscalar_t dl_primitive; } dl_token_req_t;
#define DL_TOKEN_REQ_SIZE sizeof(dl_token_req_t)
typedef struct { t_uscalar_t dl_primitive, dl_token; } dl_token_ack_t;
#define DL_TOKEN_ACK_SIZE sizeof(dl_token_ack_t)
typedef struct { t_uscalar_t dl_primitive, dl_reason, dl_correlation; } dl_disconnect_req_t;
#define DL_DISCONNECT_REQ_SIZE sizeof(dl_disconnect_req_t)
typedef struct { t_uscalar_t dl_primitive, dl_originator, dl_reason, dl_correlation; } dl_disconnect_ind_t;
#define DL_DISCONNECT_IND_SIZE sizeof(dl_disconnect_ind_t)
typedef struct { t_uscalar_t dl_primitive; } dl_reset_req_t;
#define DL_RESET_REQ_SIZE sizeof(dl_reset_req_t)
typedef struct { t_uscalar_t dl_primitive, dl_originator, dl_reason; } dl_reset_ind_t;
#define DL_RESET_IND_SIZE sizeof(dl_reset_ind_t)
typedef struct { t_uscalar_t dl_primitive; } dl_reset_res_t;
#define DL_RESET_RES_SIZE sizeof(dl_reset_res_t)
typedef struct { t_uscalar_t dl_primitive; } dl_reset_con_t;
#define DL_RESET_CON_SIZE sizeof(dl_reset_con_t)
typedef struct { t_uscalar_t dl_primitive, dl_flag, dl_dest_addr_length, dl_dest_addr_offset; } dl_test_req_t;
#define DL_TEST_REQ_SIZE sizeof(dl_test_req_t)
typedef struct { t_uscalar_t dl_primitive, dl_flag, dl_dest_addr_length, dl_dest_addr_offset, dl_src_addr_length, dl_src_addr_offset; } dl_test_ind_t;
#define DL_TEST_IND_SIZE sizeof(dl_test_ind_t)
typedef struct { t_uscalar_t dl_primitive, dl_flag, dl_dest_addr_length, dl_dest_addr_offset; } dl_test_res_t;
#define DL_TEST_RES_SIZE sizeof(dl_test_res_t)
typedef struct { t_uscalar_t dl_primitive, dl_flag, dl_dest_addr_length, dl_dest_addr_offset, dl_src_addr_length, dl_src_addr_offset; } dl_test_con_t;
#define DL_TEST_CON_SIZE sizeof(dl_test_con_t)
typedef struct { t_uscalar_t dl_primitive, dl_flag, dl_dest_addr_length, dl_dest_addr_offset; } dl_xid_req_t;
#define DL_XID_REQ_SIZE sizeof(dl_xid_req_t)
typedef struct { t_uscalar_t dl_primitive, dl_flag, dl_dest_addr_length, dl_dest_addr_offset, dl_src_addr_length, dl_src_addr_offset; } dl_xid_ind_t;
#define DL_XID_IND_SIZE sizeof(dl_xid_ind_t)
typedef struct { t_uscalar_t dl_primitive, dl_flag, dl_dest_addr_length, dl_dest_addr_offset; } dl_xid_res_t;
#define DL_XID_RES_SIZE sizeof(dl_xid_res_t)
typedef struct { t_uscalar_t dl_primitive, dl_flag, dl_dest_addr_length, dl_dest_addr_offset, dl_src_addr_length, dl_src_addr_offset; } dl_xid_con_t;
#define DL_XID_CON_SIZE sizeof(dl_xid_con_t)
typedef struct { t_uscalar_t dl_primitive, dl_correlation, dl_dest_addr_length, dl_dest_addr_offset, dl_src_addr_length, dl_src_addr_offset, dl_priority, dl_service_class; } dl_data_ack_req_t;
#define DL_DATA_ACK_REQ_SIZE sizeof(dl_data_ack_req_t)
typedef struct { t_uscalar_t dl_primitive, dl_dest_addr_length, dl_dest_addr_offset, dl_src_addr_length, dl_src_addr_offset, dl_priority, dl_service_class; } dl_data_ack_ind_t;
#define DL_DATA_ACK_IND_SIZE sizeof(dl_data_ack_ind_t)
typedef struct { t_uscalar_t dl_primitive, dl_correlation, dl_status; } dl_data_ack_status_ind_t;
#define DL_DATA_ACK_STATUS_IND_SIZE sizeof(dl_data_ack_status_ind_t)
typedef struct { t_uscalar_t dl_primitive, dl_correlation, dl_dest_addr_length, dl_dest_addr_offset, dl_src_addr_length, dl_src_addr_offset, dl_priority, dl_service_class; } dl_reply_req_t;
#define DL_REPLY_REQ_SIZE sizeof(dl_reply_req_t)
typedef struct { t_uscalar_t dl_primitive, dl_dest_addr_length, dl_dest_addr_offset, dl_src_addr_length, dl_src_addr_offset, dl_priority, dl_service_class; } dl_reply_ind_t;
#define DL_REPLY_IND_SIZE sizeof(dl_reply_ind_t)
typedef struct { t_uscalar_t dl_primitive, dl_correlation, dl_status; } dl_reply_status_ind_t;
#define DL_REPLY_STATUS_IND_SIZE sizeof(dl_reply_status_ind_t)
typedef struct { t_uscalar_t dl_primitive, dl_correlation, dl_src_addr_length, dl_src_addr_offset; } dl_reply_update_req_t;
#define DL_REPLY_UPDATE_REQ_SIZE sizeof(dl_reply_update_req_t)
typedef struct { t_uscalar_t dl_primitive, dl_correlation, dl_status; } dl_reply_update_status_ind_t;
#define DL_REPLY_UPDATE_STATUS_IND_SIZE sizeof(dl_reply_update_status_ind_t)

#ifdef __sun
#define DLIOC ('D' << 8)
#define DLIOCRAW (DLIOC | 1)
#define DLIOCNATIVE (DLIOC | 2)
#define DLIOCMARGININFO (DLIOC | 3)
#define DLIOCHDRINFO (DLIOC | 10)
#define DL_IOC_HDR_INFO DLIOCHDRINFO

#define DL_NOTIFY_REQ 0x100
#define DL_NOTIFY_ACK 0x101
#define DL_NOTIFY_IND 0x102
#define DL_CAPABILITY_REQ 0x110
#define DL_CAPABILITY_ACK 0x111
#define DL_CONTROL_REQ 0x112
#define DL_CONTROL_ACK 0x113
#define DL_PASSIVE_REQ 0x114
#define DL_IPV6_TOKEN 3
#define DL_IPV6_LINK_LAYER_ADDR 4
#define DL_CURR_DEST_ADDR 5
#define DL_NOTE_PHYS_ADDR 0x1
#define DL_NOTE_PROMISC_ON_PHYS 0x2
#define DL_NOTE_PROMISC_OFF_PHYS 0x4
#define DL_NOTE_LINK_DOWN 0x8
#define DL_NOTE_LINK_UP 0x10
#define DL_NOTE_AGGR_AVAIL 0x20
#define DL_NOTE_AGGR_UNAVAIL 0x40
#define DL_NOTE_SDU_SIZE 0x80
#define DL_NOTE_SPEED 0x100
#define DL_NOTE_FASTPATH_FLUSH 0x200
#define DL_NOTE_CAPAB_RENEG 0x400
#define DL_PRIM_INVAL 0xffff
#define DL_IPV4 0x80000001UL
#define DL_IPV6 0x80000002UL
#define DL_CAPAB_ID_WRAPPER 0
#define DL_CAPAB_HCKSUM 1
#define DL_CAPAB_MDT 4
#define DL_CAPAB_ZEROCOPY 5

typedef struct { t_uscalar_t dl_cap, dl_length; } dl_capability_sub_t;

typedef struct { t_uscalar_t dl_primitive, dl_notifications, dl_timelimit; } dl_notify_req_t;
#define DL_NOTIFY_REQ_SIZE sizeof(dl_notify_req_t)
typedef struct { t_uscalar_t dl_primitive, dl_notifications; } dl_notify_ack_t;
#define DL_NOTIFY_ACK_SIZE sizeof(dl_notify_ack_t)
typedef struct { t_uscalar_t dl_primitive, dl_notification, dl_data, dl_addr_length, dl_addr_offset; } dl_notify_ind_t;
#define DL_NOTIFY_IND_SIZE sizeof(dl_notify_ind_t)
typedef struct { t_uscalar_t dl_primitive, dl_sub_offset, dl_sub_length; } dl_capability_req_t;
#define DL_CAPABILITY_REQ_SIZE sizeof(dl_capability_req_t)
typedef struct { t_uscalar_t dl_primitive, dl_sub_offset, dl_sub_length; } dl_capability_ack_t;
#define DL_CAPABILITY_ACK_SIZE sizeof(dl_capability_ack_t)
typedef struct { t_uscalar_t dl_primitive, dl_operation, dl_type, dl_key_offset, dl_key_length, dl_data_offset, dl_data_length; } dl_control_req_t;
#define DL_CONTROL_REQ_SIZE sizeof(dl_control_req_t)
typedef struct { t_uscalar_t dl_primitive, dl_operation, dl_type, dl_key_offset, dl_key_length, dl_data_offset, dl_data_length; } dl_control_ack_t;
#define DL_CONTROL_ACK_SIZE sizeof(dl_control_ack_t)
typedef struct { t_uscalar_t dl_primitive; } dl_passive_req_t;
#define DL_PASSIVE_REQ_SIZE sizeof(dl_passive_req_t)

#ifdef _KERNEL
extern void dlokack(queue_t *, mblk_t *, t_uscalar_t);
extern void dlerrorack(queue_t *, mblk_t *, t_uscalar_t, t_uscalar_t, t_uscalar_t);
extern void dlbindack(queue_t *, mblk_t *, t_scalar_t, const void *, t_uscalar_t, t_uscalar_t, t_uscalar_t);
extern void dlphysaddrack(queue_t *, mblk_t *, const void *, t_uscalar_t);
extern void dluderrorind(queue_t *, mblk_t *, const void *, t_uscalar_t, t_uscalar_t, t_uscalar_t);
extern void dlnotifyack(queue_t *, mblk_t *, uint32_t);
#endif
#endif

union DL_primitives {
	t_uscalar_t dl_primitive;
	dl_info_req_t info_req;
	dl_info_ack_t info_ack;
	dl_attach_req_t attach_req;
	dl_detach_req_t detach_req;
	dl_bind_req_t bind_req;
	dl_bind_ack_t bind_ack;
	dl_unbind_req_t unbind_req;
	dl_subs_bind_req_t subs_bind_req;
	dl_subs_bind_ack_t subs_bind_ack;
	dl_subs_unbind_req_t subs_unbind_req;
	dl_ok_ack_t ok_ack;
	dl_error_ack_t error_ack;
	dl_enabmulti_req_t enabmulti_req;
	dl_disabmulti_req_t disabmulti_req;
	dl_promiscon_req_t promiscon_req;
	dl_promiscoff_req_t promiscoff_req;
	dl_phys_addr_req_t physaddr_req;
	dl_phys_addr_ack_t physaddr_ack;
	dl_set_phys_addr_req_t set_physaddr_req;
	dl_get_statistics_req_t get_statistics_req;
	dl_get_statistics_ack_t get_statistics_ack;
	dl_unitdata_req_t unitdata_req;
	dl_unitdata_ind_t unitdata_ind;
	dl_uderror_ind_t uderror_ind;
	dl_udqos_req_t udqos_req;
	dl_connect_req_t connect_req;
	dl_connect_ind_t connect_ind;
	dl_connect_res_t connect_res;
	dl_connect_con_t connect_con;
	dl_token_req_t token_req;
	dl_token_ack_t token_ack;
	dl_disconnect_req_t disconnect_req;
	dl_disconnect_ind_t disconnect_ind;
	dl_reset_req_t reset_req;
	dl_reset_ind_t reset_ind;
	dl_reset_res_t reset_res;
	dl_reset_con_t reset_con;
	dl_test_req_t test_req;
	dl_test_ind_t test_ind;
	dl_test_res_t test_res;
	dl_test_con_t test_con;
	dl_xid_req_t xid_req;
	dl_xid_ind_t xid_ind;
	dl_xid_res_t xid_res;
	dl_xid_con_t xid_con;
	dl_data_ack_req_t data_ack_req;
	dl_data_ack_ind_t data_ack_ind;
	dl_data_ack_status_ind_t data_ack_status_ind;
	dl_reply_req_t reply_req;
	dl_reply_ind_t reply_ind;
	dl_reply_status_ind_t reply_status_ind;
	dl_reply_update_req_t reply_update_req;
	dl_reply_update_status_ind_t reply_update_status_ind;
#ifdef __sun
	dl_notify_req_t notify_req;
	dl_notify_ack_t notify_ack;
	dl_notify_ind_t notify_ind;
	dl_capability_req_t capability_req;
	dl_capability_ack_t capability_ack;
	dl_control_req_t control_req;
	dl_control_ack_t control_ack;
	dl_passive_req_t passive_req;
#endif
};
