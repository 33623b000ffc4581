/* The Internet addresses of an interface. The list of them is empty. */
#pragma once
#include <net/if.h>
#include <netinet/in.h>

#ifdef _KERNEL
struct in_ifaddr {
	struct ifaddr ia_ifa;
	uint32_t ia_net, ia_netmask, ia_subnet, ia_subnetmask;
	struct in_addr ia_netbroadcast;
	struct in_ifaddr *ia_next;
	struct sockaddr_in ia_addr, ia_dstaddr, ia_sockmask;
};
#define ia_ifp ia_ifa.ifa_ifp
#define ia_flags ia_ifa.ifa_flags
#define ia_broadaddr ia_dstaddr
#define IA_SIN(address) (&((struct in_ifaddr *)(address))->ia_addr)

static struct in_ifaddr *in_ifaddr;
#endif
