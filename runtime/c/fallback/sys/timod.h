/* The ioctls by which the transport libraries talk to timod. */
#pragma once
#include <sys/tiuser.h>

#define TIMOD ('T' << 8)
#define TI_GETINFO (TIMOD | 140)
#define TI_OPTMGMT (TIMOD | 141)
#define TI_BIND (TIMOD | 142)
#define TI_UNBIND (TIMOD | 143)
#define TI_GETMYNAME (TIMOD | 144)
#define TI_GETPEERNAME (TIMOD | 145)
#define TI_SETMYNAME (TIMOD | 146)
#define TI_SETPEERNAME (TIMOD | 147)
#define TI_SYNC (TIMOD | 148)
#define TI_GETADDRS (TIMOD | 149)
#define TI_CAPABILITY (TIMOD | 150)

/* The argument of TI_SYNC, and its answer. */
struct ti_sync_req { uint32_t tsr_flags; };
struct ti_sync_ack {
	t_scalar_t PRIM_type, TSDU_size, ETSDU_size, CDATA_size, DDATA_size, ADDR_size, OPT_size, TIDU_size;
	t_scalar_t SERV_type, CURRENT_state, PROVIDER_flag;
	t_uscalar_t tsa_qlen;
	uint32_t tsa_flags;
};

#define TSRF_INFO_REQ 0x1
#define TSRF_IS_EXP_IN_RCVBUF 0x2
#define TSRF_QLEN_REQ 0x4
#define TSAF_EXP_QUEUED 0x1
