/* Version 6 of the Internet Protocol, with the names of RFC 3542. */
#pragma once
#include <netinet/in.h>

typedef struct ip6_hdr {
	union { uint32_t ip6_flow; uint32_t ip6_vcf; uint8_t ip6_vfc; };
	uint16_t ip6_plen;
	uint8_t ip6_nxt;
	union { uint8_t ip6_hlim; uint8_t ip6_hops; };
	struct in6_addr ip6_src, ip6_dst;
} ip6_t;

typedef struct ip6_ext { uint8_t ip6e_nxt, ip6e_len; } ip6_ext_t;
typedef struct ip6_hbh { uint8_t ip6h_nxt, ip6h_len; } ip6_hbh_t;
typedef struct ip6_dest { uint8_t ip6d_nxt, ip6d_len; } ip6_dest_t;
typedef struct ip6_rthdr { uint8_t ip6r_nxt, ip6r_len, ip6r_type, ip6r_segleft; } ip6_rthdr_t;
typedef struct ip6_frag { uint8_t ip6f_nxt, ip6f_reserved; uint16_t ip6f_offlg; uint32_t ip6f_ident; } ip6_frag_t;

#define IP6F_OFF_MASK htons(0xfff8)
#define IP6F_MORE_FRAG htons(0x0001)

typedef struct icmp6_hdr {
	uint8_t icmp6_type, icmp6_code;
	uint16_t icmp6_cksum;
	union {
		uint32_t icmp6_data32[1], icmp6_pptr, icmp6_mtu;
		uint16_t icmp6_data16[2];
		uint8_t icmp6_data8[4];
		struct { uint16_t icmp6_id, icmp6_seq; };
	};
} icmp6_t;

#define ICMP6_DST_UNREACH 1
#define ICMP6_PACKET_TOO_BIG 2
#define ICMP6_TIME_EXCEEDED 3
#define ICMP6_PARAM_PROB 4
#define ICMP6_ECHO_REQUEST 128
#define ICMP6_ECHO_REPLY 129
#define ND_ROUTER_SOLICIT 133
#define ND_ROUTER_ADVERT 134
#define ND_NEIGHBOR_SOLICIT 135
#define ND_NEIGHBOR_ADVERT 136
#define ND_REDIRECT 137
