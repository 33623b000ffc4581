/* Network interfaces, and the arguments of their ioctls. */
#pragma once
#include <net/if_arp.h>
#include <sys/ioctl.h>
#include <sys/socket.h>
#include <sys/time.h>

#define IFNAMSIZ 16
#define IF_NAMESIZE IFNAMSIZ

#define IFF_UP 0x1
#define IFF_BROADCAST 0x2
#define IFF_DEBUG 0x4
#define IFF_LOOPBACK 0x8
#define IFF_POINTOPOINT 0x10
#define IFF_NOTRAILERS 0x20
#define IFF_RUNNING 0x40
#define IFF_NOARP 0x80
#define IFF_PROMISC 0x100
#define IFF_ALLMULTI 0x200
#ifdef __sun
#define IFF_INTELLIGENT 0x400
#define IFF_MULTICAST 0x800
#define IFF_MULTI_BCAST 0x1000
#define IFF_UNNUMBERED 0x2000
#define IFF_DHCPRUNNING 0x4000
#define IFF_PRIVATE 0x8000
#define IFF_NOXMIT 0x10000
#define IFF_NOLOCAL 0x20000
#define IFF_DEPRECATED 0x40000
#define IFF_ADDRCONF 0x80000
#define IFF_ROUTER 0x100000
#define IFF_NONUD 0x200000
#define IFF_ANYCAST 0x400000
#define IFF_NORTEXCH 0x800000
#define IFF_IPV4 0x1000000
#define IFF_IPV6 0x2000000
#else
#define IFF_OACTIVE 0x400
#define IFF_SIMPLEX 0x800
#define IFF_MULTICAST 0x1000
#endif
#ifdef __osf__
#define IFF_VAR_MTU 0x2000
#endif
#define IFF_CANTCHANGE (IFF_BROADCAST | IFF_POINTOPOINT | IFF_RUNNING | IFF_MULTICAST | IFF_ALLMULTI)

struct ifreq {
	char ifr_name[IFNAMSIZ];
	union {
		struct sockaddr ifru_addr, ifru_dstaddr, ifru_broadaddr;
		char ifru_oname[IFNAMSIZ], ifru_enaddr[6];
		short ifru_flags;
		int ifru_metric, ifru_index, ifru_mtu, ifru_value, ifru_muxid[2];
#ifdef __sun
		char ifru_data[1];
#else
		caddr_t ifru_data;
#endif
	} ifr_ifru;
};
#define ifr_addr ifr_ifru.ifru_addr
#define ifr_dstaddr ifr_ifru.ifru_dstaddr
#define ifr_broadaddr ifr_ifru.ifru_broadaddr
#define ifr_oname ifr_ifru.ifru_oname
#define ifr_enaddr ifr_ifru.ifru_enaddr
#define ifr_flags ifr_ifru.ifru_flags
#define ifr_metric ifr_ifru.ifru_metric
#define ifr_index ifr_ifru.ifru_index
#define ifr_mtu ifr_ifru.ifru_mtu
#define ifr_value ifr_ifru.ifru_value
#define ifr_data ifr_ifru.ifru_data
#define ifr_ip_muxid ifr_ifru.ifru_muxid[0]
#define ifr_arp_muxid ifr_ifru.ifru_muxid[1]

struct ifconf { int ifc_len; union { caddr_t ifcu_buf; struct ifreq *ifcu_req; } ifc_ifcu; };
#define ifc_buf ifc_ifcu.ifcu_buf
#define ifc_req ifc_ifcu.ifcu_req

#ifdef __sun
#include <netinet/in.h>

#define LIFNAMSIZ 32

struct lifreq {
	char lifr_name[LIFNAMSIZ];
	union { int lifr_addrlen; unsigned int lifr_ppa; };
	unsigned int lifr_type;
	union {
		struct sockaddr_storage lifr_addr, lifr_dstaddr, lifr_broadaddr, lifr_token, lifr_subnet;
		uint64_t lifr_flags;
		int lifr_index, lifr_metric;
		unsigned int lifr_mtu;
		struct { int lifr_ip_muxid, lifr_arp_muxid; };
		char lifr_data[336];
	};
};
#else
struct ifaliasreq { char ifra_name[IFNAMSIZ]; struct sockaddr ifra_addr, ifra_broadaddr, ifra_mask; };
#endif

#ifdef _KERNEL
#include <net/if_var.h>
#endif
