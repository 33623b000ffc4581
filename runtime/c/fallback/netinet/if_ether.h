/* IP over Ethernet. */
#pragma once
#include <net/if.h>
#include <netinet/in.h>
#include <sys/ethernet.h>

struct ether_arp {
	struct arphdr ea_hdr;
	ether_addr_t arp_sha;
	uchar_t arp_spa[4];
	ether_addr_t arp_tha;
	uchar_t arp_tpa[4];
};
#define arp_hrd ea_hdr.ar_hrd
#define arp_pro ea_hdr.ar_pro
#define arp_hln ea_hdr.ar_hln
#define arp_pln ea_hdr.ar_pln
#define arp_op ea_hdr.ar_op

#ifdef _KERNEL
struct arpcom { struct ifnet ac_if; ether_addr_t ac_enaddr; struct in_addr ac_ipaddr; };
#endif
