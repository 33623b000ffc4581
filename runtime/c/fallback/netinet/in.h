/* Internet addresses, protocol numbers and options. */
#pragma once
#include <sys/byteorder.h>
#include <sys/socket.h>
#ifndef __sun
#include <machine/endian.h>
#endif

typedef uint16_t in_port_t;
typedef uint32_t in_addr_t;
typedef uint32_t ipaddr_t;

#ifdef __sun
struct in_addr {
	union {
		in_addr_t s_addr;
		struct { uint8_t s_net, s_host, s_lh, s_impno; };
		union { in_addr_t S_addr; struct { uint8_t s_b1, s_b2, s_b3, s_b4; } S_un_b; } S_un;
	};
};
#else
struct in_addr { in_addr_t s_addr; };
#endif

typedef struct in6_addr {
	union { uint8_t s6_addr[16]; uint8_t s6_addr8[16]; uint16_t s6_addr16[8]; uint32_t s6_addr32[4]; };
} in6_addr_t;

struct sockaddr_in { __QSAFE_FAMILY(sin); in_port_t sin_port; struct in_addr sin_addr; char sin_zero[8]; };
struct sockaddr_in6 { __QSAFE_FAMILY(sin6); in_port_t sin6_port; uint32_t sin6_flowinfo; struct in6_addr sin6_addr; uint32_t sin6_scope_id; };
struct ip_mreq { struct in_addr imr_multiaddr, imr_interface; };
struct ipv6_mreq { struct in6_addr ipv6mr_multiaddr; unsigned int ipv6mr_interface; };

#define IPPROTO_IP 0
#define IPPROTO_HOPOPTS 0
#define IPPROTO_ICMP 1
#define IPPROTO_IGMP 2
#define IPPROTO_GGP 3
#define IPPROTO_ENCAP 4
#define IPPROTO_IPIP 4
#define IPPROTO_TCP 6
#define IPPROTO_EGP 8
#define IPPROTO_PUP 12
#define IPPROTO_UDP 17
#define IPPROTO_IDP 22
#define IPPROTO_IPV6 41
#define IPPROTO_ROUTING 43
#define IPPROTO_FRAGMENT 44
#define IPPROTO_RSVP 46
#define IPPROTO_GRE 47
#define IPPROTO_ESP 50
#define IPPROTO_AH 51
#define IPPROTO_ICMPV6 58
#define IPPROTO_NONE 59
#define IPPROTO_DSTOPTS 60
#define IPPROTO_OSPF 89
#define IPPROTO_PIM 103
#define IPPROTO_SCTP 132
#define IPPROTO_RAW 255
#define IPPROTO_MAX 256
#define IPPORT_RESERVED 1024
#define IPPORT_USERRESERVED 5000
#define INET_ADDRSTRLEN 16
#define INET6_ADDRSTRLEN 46

#define INADDR_ANY 0x00000000U
#define INADDR_LOOPBACK 0x7f000001U
#define INADDR_UNSPEC_GROUP 0xe0000000U
#define INADDR_ALLHOSTS_GROUP 0xe0000001U
#define INADDR_ALLRTRS_GROUP 0xe0000002U
#define INADDR_BROADCAST 0xffffffffU
#define INADDR_NONE 0xffffffffU
#define IN_LOOPBACKNET 127
#define IN_CLASSA(address) (((uint32_t)(address) & 0x80000000U) == 0U)
#define IN_CLASSA_NET 0xff000000U
#define IN_CLASSA_NSHIFT 24
#define IN_CLASSA_HOST (~IN_CLASSA_NET)
#define IN_CLASSB(address) (((uint32_t)(address) & 0xc0000000U) == 0x80000000U)
#define IN_CLASSB_NET 0xffff0000U
#define IN_CLASSB_NSHIFT 16
#define IN_CLASSB_HOST (~IN_CLASSB_NET)
#define IN_CLASSC(address) (((uint32_t)(address) & 0xe0000000U) == 0xc0000000U)
#define IN_CLASSC_NET 0xffffff00U
#define IN_CLASSC_NSHIFT 8
#define IN_CLASSC_HOST (~IN_CLASSC_NET)
#define IN_CLASSD(address) (((uint32_t)(address) & 0xf0000000U) == 0xe0000000U)
#define IN_CLASSD_NET 0xf0000000U
#define IN_CLASSD_NSHIFT 28
#define IN_CLASSD_HOST (~IN_CLASSD_NET)
#define IN_MULTICAST(address) IN_CLASSD(address)
#define IN_EXPERIMENTAL(address) ((uint32_t)(address) >= 0xf0000000U)
#define IN_BADCLASS(address) IN_EXPERIMENTAL(address)

#define __QSAFE_IN6_IS(a, third, fourth) (((a)->s6_addr32[0] | (a)->s6_addr32[1]) == 0 && (a)->s6_addr32[2] == htonl(third) && (fourth))
#define IN6_IS_ADDR_UNSPECIFIED(a) __QSAFE_IN6_IS(a, 0, (a)->s6_addr32[3] == 0)
#define IN6_IS_ADDR_LOOPBACK(a) __QSAFE_IN6_IS(a, 0, (a)->s6_addr32[3] == htonl(1))
#define IN6_IS_ADDR_V4COMPAT(a) __QSAFE_IN6_IS(a, 0, ntohl((a)->s6_addr32[3]) > 1)
#define IN6_IS_ADDR_V4MAPPED(a) __QSAFE_IN6_IS(a, 0xffff, 1)
#define IN6_IS_ADDR_MULTICAST(a) ((a)->s6_addr[0] == 0xff)
#define IN6_IS_ADDR_LINKLOCAL(a) ((ntohs((a)->s6_addr16[0]) & 0xffc0) == 0xfe80)
#define IN6_IS_ADDR_SITELOCAL(a) ((ntohs((a)->s6_addr16[0]) & 0xffc0) == 0xfec0)
#define IN6_ARE_ADDR_EQUAL(a, b) (__builtin_memcmp(a, b, sizeof(struct in6_addr)) == 0)

#define IP_OPTIONS 1
#define IP_HDRINCL 2
#define IP_TOS 3
#define IP_TTL 4
#define IP_RECVOPTS 5
#define IP_RECVRETOPTS 6
#define IP_RECVDSTADDR 7
#define IP_RETOPTS 8
#define IP_MULTICAST_IF 16
#define IP_MULTICAST_TTL 17
#define IP_MULTICAST_LOOP 18
#define IP_ADD_MEMBERSHIP 19
#define IP_DROP_MEMBERSHIP 20
