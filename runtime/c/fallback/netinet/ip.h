/* The Internet Protocol, RFC 791. Tru64 names the first byte of the header as a whole. */
#pragma once
#include <netinet/in.h>

struct ip {
#ifdef __BIG_ENDIAN__
	union { struct { uint8_t ip_v : 4, ip_hl : 4; } __attribute__((packed)); uint8_t ip_vhl; };
#else
	union { struct { uint8_t ip_hl : 4, ip_v : 4; }; uint8_t ip_vhl; };
#endif
	uint8_t ip_tos;
	uint16_t ip_len, ip_id, ip_off;
	uint8_t ip_ttl, ip_p;
	uint16_t ip_sum;
	struct in_addr ip_src, ip_dst;
};

/* The header as the checksums of TCP and UDP see it. */
struct ipovly {
	uint32_t ih_next, ih_prev;
	uint8_t ih_x1, ih_pr;
	uint16_t ih_len;
	struct in_addr ih_src, ih_dst;
};

#define IPVERSION 4
#define IP_MAXPACKET 65535
#define IP_MSS 576
#define IP_DF 0x4000
#define IP_MF 0x2000
#define IP_OFFMASK 0x1fff
#define MAXTTL 255
#define IPDEFTTL 64
#define IPFRAGTTL 60
#define IPTTLDEC 1
#define MAX_IPOPTLEN 40

#define IPTOS_MINCOST 0x2
#define IPTOS_RELIABILITY 0x4
#define IPTOS_THROUGHPUT 0x8
#define IPTOS_LOWDELAY 0x10
#define IPTOS_PREC_ROUTINE (0 << 5)
#define IPTOS_PREC_PRIORITY (1 << 5)
#define IPTOS_PREC_IMMEDIATE (2 << 5)
#define IPTOS_PREC_FLASH (3 << 5)
#define IPTOS_PREC_FLASHOVERRIDE (4 << 5)
#define IPTOS_PREC_CRITIC_ECP (5 << 5)
#define IPTOS_PREC_INTERNETCONTROL (6 << 5)
#define IPTOS_PREC_NETCONTROL (7 << 5)

#define IPOPT_EOL 0
#define IPOPT_NOP 1
#define IPOPT_RR 7
#define IPOPT_TS 68
#define IPOPT_SECURITY 130
#define IPOPT_LSRR 131
#define IPOPT_SATID 136
#define IPOPT_SSRR 137
#define IPOPT_OPTVAL 0
#define IPOPT_OLEN 1
#define IPOPT_OFFSET 2
#define IPOPT_MINOFF 4
#define IPOPT_COPIED(option) ((option) & 0x80)
#define IPOPT_CLASS(option) ((option) & 0x60)
#define IPOPT_NUMBER(option) ((option) & 0x1f)
