/* The Address Resolution Protocol, RFC 826. */
#pragma once
#include <sys/socket.h>

struct arphdr { uint16_t ar_hrd, ar_pro; uint8_t ar_hln, ar_pln; uint16_t ar_op; };
struct arpreq { struct sockaddr arp_pa, arp_ha; int arp_flags; };

#define ARPHRD_ETHER 1
#define ARPHRD_IEEE802 6
#define ARPHRD_FRAME 15
#define ARPOP_REQUEST 1
#define ARPOP_REPLY 2
#define ARPOP_REVREQUEST 3
#define ARPOP_REVREPLY 4
#define REVARP_REQUEST 3
#define REVARP_REPLY 4
#define ATF_INUSE 0x1
#define ATF_COM 0x2
#define ATF_PERM 0x4
#define ATF_PUBL 0x8
#define ATF_USETRAILERS 0x10
