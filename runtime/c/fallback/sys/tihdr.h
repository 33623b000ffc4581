/* The primitives of the Transport Provider Interface. */
#pragma once
#include <sys/tpicommon.h>

struct msgb;

#define T_CONN_REQ 0
#define T_CONN_RES 1
#define T_DISCON_REQ 2
#define T_DATA_REQ 3
#define T_EXDATA_REQ 4
#define T_INFO_REQ 5
#define T_BIND_REQ 6
#define T_UNBIND_REQ 7
#define T_UNITDATA_REQ 8
#define T_OPTMGMT_REQ 9
#define T_ORDREL_REQ 10
#define T_CONN_IND 11
#define T_CONN_CON 12
#define T_DISCON_IND 13
#define T_DATA_IND 14
#define T_EXDATA_IND 15
#define T_INFO_ACK 16
#define T_BIND_ACK 17
#define T_ERROR_ACK 18
#define T_OK_ACK 19
#define T_UNITDATA_IND 20
#define T_UDERROR_IND 21
#define T_OPTMGMT_ACK 22
#define T_ORDREL_IND 23
#define T_ADDR_REQ 24
#define T_ADDR_ACK 25
#define T_OPTDATA_REQ 26
#define T_OPTDATA_IND 27
#define T_CAPABILITY_REQ 30
#define T_CAPABILITY_ACK 31

#ifdef __sun
#define O_T_CONN_RES 28
#define O_T_BIND_REQ 29
#define T_SVR4_OPTMGMT_REQ 32
#define O_T_OPTMGMT_REQ T_SVR4_OPTMGMT_REQ
#define T_EXTCONN_IND 0x1003
#endif

/* The events of the state table. */
#define TE_BIND_REQ 0
#define TE_UNBIND_REQ 1
#define TE_OPTMGMT_REQ 2
#define TE_BIND_ACK 3
#define TE_OPTMGMT_ACK 4
#define TE_ERROR_ACK 5
#define TE_OK_ACK1 6
#define TE_OK_ACK2 7
#define TE_OK_ACK3 8
#define TE_OK_ACK4 9
#define TE_CONN_REQ 10
#define TE_CONN_RES 11
#define TE_DISCON_REQ 12
#define TE_DATA_REQ 13
#define TE_EXDATA_REQ 14
#define TE_ORDREL_REQ 15
#define TE_CONN_IND 16
#define TE_CONN_CON 17
#define TE_DATA_IND 18
#define TE_EXDATA_IND 19
#define TE_ORDREL_IND 20
#define TE_DISCON_IND1 21
#define TE_DISCON_IND2 22
#define TE_DISCON_IND3 23
#define TE_PASS_CONN 24
#define TE_UNITDATA_REQ 25
#define TE_UNITDATA_IND 26
#define TE_UDERROR_IND 27
#define TE_NOEVENTS 28

#define TS_UNBND 0
#define TS_WACK_BREQ 1
#define TS_WACK_UREQ 2
#define TS_IDLE 3
#define TS_WACK_OPTREQ 4
#define TS_WACK_CREQ 5
#define TS_WCON_CREQ 6
#define TS_WRES_CIND 7
#define TS_WACK_CRES 8
#define TS_DATA_XFER 9
#define TS_WIND_ORDREL 10
#define TS_WREQ_ORDREL 11
#define TS_WACK_DREQ6 12
#define TS_WACK_DREQ7 13
#define TS_WACK_DREQ9 14
#define TS_WACK_DREQ10 15
#define TS_WACK_DREQ11 16
#define TS_NOSTATES 17

#define SENDZERO 0x1
#define EXPINLINE 0x2
#define XPG4_1 0x4
#define T_SNDZERO SENDZERO
#define T_ODF_MORE 0x1
#define T_ODF_EX 0x2
#define TC1_INFO 0x1
#define TC1_ACCEPTOR_ID 0x2
#define TC1_CAP_BITS2 0x80000000U

struct T_conn_req { t_scalar_t PRIM_type, DEST_length, DEST_offset, OPT_length, OPT_offset; };
/* Before version 2 of the interface, the accepting stream was named by its queue. */
struct T_conn_res { t_scalar_t PRIM_type; union { t_uscalar_t ACCEPTOR_id; struct queue *QUEUE_ptr; }; t_scalar_t OPT_length, OPT_offset, SEQ_number; };
struct T_discon_req { t_scalar_t PRIM_type, SEQ_number; };
struct T_data_req { t_scalar_t PRIM_type, MORE_flag; };
struct T_exdata_req { t_scalar_t PRIM_type, MORE_flag; };
struct T_info_req { t_scalar_t PRIM_type; };
struct T_bind_req { t_scalar_t PRIM_type, ADDR_length, ADDR_offset, CONIND_number; };
struct T_unbind_req { t_scalar_t PRIM_type; };
struct T_unitdata_req { t_scalar_t PRIM_type, DEST_length, DEST_offset, OPT_length, OPT_offset; };
struct T_optmgmt_req { t_scalar_t PRIM_type, OPT_length, OPT_offset, MGMT_flags; };
struct T_ordrel_req { t_scalar_t PRIM_type; };
struct T_addr_req { t_scalar_t PRIM_type; };
struct T_optdata_req { t_scalar_t PRIM_type, DATA_flag, OPT_length, OPT_offset; };
struct T_conn_ind { t_scalar_t PRIM_type, SRC_length, SRC_offset, OPT_length, OPT_offset, SEQ_number; };
struct T_conn_con { t_scalar_t PRIM_type, RES_length, RES_offset, OPT_length, OPT_offset; };
struct T_discon_ind { t_scalar_t PRIM_type, DISCON_reason, SEQ_number; };
struct T_data_ind { t_scalar_t PRIM_type, MORE_flag; };
struct T_exdata_ind { t_scalar_t PRIM_type, MORE_flag; };
struct T_info_ack { t_scalar_t PRIM_type, TSDU_size, ETSDU_size, CDATA_size, DDATA_size, ADDR_size, OPT_size, TIDU_size, SERV_type, CURRENT_state, PROVIDER_flag; };
struct T_bind_ack { t_scalar_t PRIM_type, ADDR_length, ADDR_offset, CONIND_number; };
struct T_error_ack { t_scalar_t PRIM_type, ERROR_prim, TLI_error, UNIX_error; };
struct T_ok_ack { t_scalar_t PRIM_type, CORRECT_prim; };
struct T_unitdata_ind { t_scalar_t PRIM_type, SRC_length, SRC_offset, OPT_length, OPT_offset; };
struct T_uderror_ind { t_scalar_t PRIM_type, DEST_length, DEST_offset, OPT_length, OPT_offset, ERROR_type; };
struct T_optmgmt_ack { t_scalar_t PRIM_type, OPT_length, OPT_offset, MGMT_flags; };
struct T_ordrel_ind { t_scalar_t PRIM_type; };
struct T_addr_ack { t_scalar_t PRIM_type, LOCADDR_length, LOCADDR_offset, REMADDR_length, REMADDR_offset; };
struct T_optdata_ind { t_scalar_t PRIM_type, DATA_flag, OPT_length, OPT_offset; };
struct T_capability_req { t_scalar_t PRIM_type; t_uscalar_t CAP_bits1; };
struct T_capability_ack { t_scalar_t PRIM_type; t_uscalar_t CAP_bits1; struct T_info_ack INFO_ack; t_uscalar_t ACCEPTOR_id; };
struct T_opthdr { t_uscalar_t len, level, name, status; };

union T_primitives {
	t_scalar_t type;
	struct T_conn_req conn_req;
	struct T_conn_res conn_res;
	struct T_discon_req discon_req;
	struct T_data_req data_req;
	struct T_exdata_req exdata_req;
	struct T_info_req info_req;
	struct T_bind_req bind_req;
	struct T_unbind_req unbind_req;
	struct T_unitdata_req unitdata_req;
	struct T_optmgmt_req optmgmt_req;
	struct T_ordrel_req ordrel_req;
	struct T_addr_req addr_req;
	struct T_optdata_req optdata_req;
	struct T_conn_ind conn_ind;
	struct T_conn_con conn_con;
	struct T_discon_ind discon_ind;
	struct T_data_ind data_ind;
	struct T_exdata_ind exdata_ind;
	struct T_info_ack info_ack;
	struct T_bind_ack bind_ack;
	struct T_error_ack error_ack;
	struct T_ok_ack ok_ack;
	struct T_unitdata_ind unitdata_ind;
	struct T_uderror_ind uderror_ind;
	struct T_optmgmt_ack optmgmt_ack;
	struct T_ordrel_ind ordrel_ind;
	struct T_addr_ack addr_ack;
	struct T_optdata_ind optdata_ind;
	struct T_capability_req capability_req;
	struct T_capability_ack capability_ack;
};

typedef union T_primitives *t_primp_t;

#ifdef _KERNEL
extern struct msgb *tpi_ack_alloc(struct msgb *, size_t, uchar_t, t_scalar_t);
#endif
