/* Ethernet frames. */
#pragma once
#include <sys/types.h>

#define ETHERADDRL 6
#define ETHERFCSL 4
#define ETHERMTU 1500
#define ETHER_ADDR_LEN ETHERADDRL
#define ETHER_HDR_LEN 14
#define ETHER_CRC_LEN ETHERFCSL
#define ETHER_MIN_LEN 64
#define ETHER_MAX_LEN 1518
#define VLAN_TAGSZ 4

#define ETHERTYPE_PUP 0x0200
#define ETHERTYPE_802_MIN 0x0600
#define ETHERTYPE_IP 0x0800
#define ETHERTYPE_ARP 0x0806
#define ETHERTYPE_TRAIL 0x1000
#define ETHERTYPE_NTRAILER 16
#define ETHERTYPE_REVARP 0x8035
#define ETHERTYPE_AT 0x809b
#define ETHERTYPE_AARP 0x80f3
#define ETHERTYPE_VLAN 0x8100
#define ETHERTYPE_IPV6 0x86dd
#define ETHERTYPE_SLOW 0x8809
#define ETHERTYPE_PPPOED 0x8863
#define ETHERTYPE_PPPOES 0x8864
#define ETHERTYPE_MAX 0xffff

typedef uchar_t ether_addr_t[ETHERADDRL];
struct ether_addr { ether_addr_t ether_addr_octet; };

/* Solaris wraps an address in a structure, and counts the header in the least size of a frame. */
#ifdef __sun
#define __QSAFE_ETHER_ADDRESS struct ether_addr
#define ETHERMIN 60
#define ETHERMAX 1514
#define ether_cmp(a, b) bcmp(a, b, ETHERADDRL)
#define ether_copy(from, to) bcopy(from, to, ETHERADDRL)
#else
#define __QSAFE_ETHER_ADDRESS ether_addr_t
#define ETHERMIN 46
#endif

struct ether_header { __QSAFE_ETHER_ADDRESS ether_dhost, ether_shost; uint16_t ether_type; };
struct ether_vlan_header { __QSAFE_ETHER_ADDRESS ether_dhost, ether_shost; uint16_t ether_tpid, ether_tci, ether_type; };
