/* The constants and structures of the transport libraries, TLI and XTI. */
#pragma once
#include <sys/tpicommon.h>

/* Events, and the states of an endpoint. */
#define T_LISTEN 0x1
#define T_CONNECT 0x2
#define T_DATA 0x4
#define T_EXDATA 0x8
#define T_DISCONNECT 0x10
#define T_ERROR 0x20
#define T_UDERR 0x40
#define T_ORDREL 0x80
#define T_GODATA 0x100
#define T_GOEXDATA 0x200
#define T_UNINIT 0
#define T_UNBND 1
#define T_IDLE 2
#define T_OUTCON 3
#define T_INCON 4
#define T_DATAXFER 5
#define T_OUTREL 6
#define T_INREL 7

/* Options that any provider may have. */
#define XTI_GENERIC 0xffff
#define XTI_DEBUG 0x1
#define XTI_LINGER 0x80
#define XTI_SNDBUF 0x1001
#define XTI_RCVBUF 0x1002
#define XTI_SNDLOWAT 0x1003
#define XTI_RCVLOWAT 0x1004
#define T_ALIGN(length) (((uintptr_t)(length) + 3) & ~3)

struct netbuf { unsigned int maxlen; unsigned int len; char *buf; };
struct t_info { t_scalar_t addr, options, tsdu, etsdu, connect, discon, servtype, flags; };
struct t_bind { struct netbuf addr; unsigned int qlen; };
struct t_optmgmt { struct netbuf opt; t_scalar_t flags; };
struct t_discon { struct netbuf udata; int reason, sequence; };
struct t_call { struct netbuf addr, opt, udata; int sequence; };
struct t_unitdata { struct netbuf addr, opt, udata; };
struct t_uderr { struct netbuf addr, opt; t_scalar_t error; };
struct t_opthdr { t_uscalar_t len, level, name, status; };
struct t_linger { t_scalar_t l_onoff, l_linger; };
