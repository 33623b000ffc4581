/* Sockets: address families, addresses and options. */
#pragma once
#include <sys/types.h>
#include <sys/uio.h>

typedef uint32_t socklen_t;

/* AIX and Tru64 begin an address with its length, as 4.4BSD does. */
#if defined(_AIX) || defined(__osf__)
typedef unsigned char sa_family_t;
#define __QSAFE_FAMILY(prefix) unsigned char prefix##_len; sa_family_t prefix##_family
#else
typedef unsigned short sa_family_t;
#define __QSAFE_FAMILY(prefix) sa_family_t prefix##_family
#endif

struct sockaddr { __QSAFE_FAMILY(sa); char sa_data[14]; };
struct sockaddr_un { __QSAFE_FAMILY(sun); char sun_path[108]; };
struct sockaddr_storage { __QSAFE_FAMILY(ss); long long __rest[31]; };
struct sockproto { unsigned short sp_family, sp_protocol; };
struct linger { int l_onoff, l_linger; };
struct cmsghdr { socklen_t cmsg_len; int cmsg_level, cmsg_type; };

struct msghdr {
	void *msg_name;
	socklen_t msg_namelen;
	struct iovec *msg_iov;
	int msg_iovlen;
	union { void *msg_control; caddr_t msg_accrights; };
	union { socklen_t msg_controllen; int msg_accrightslen; };
	int msg_flags;
};

/* An option in a transport provider's message. */
struct opthdr { t_uscalar_t level, name, len; };
#define OPTLEN(length) (((length) + 3) & ~3)
#define OPTVAL(option) ((char *)((option) + 1))

#define AF_UNSPEC 0
#define AF_UNIX 1
#define AF_INET 2
#define AF_IMPLINK 3
#define AF_PUP 4
#define AF_CHAOS 5
#define AF_NS 6
#define AF_ISO 7
#define AF_ECMA 8
#define AF_DATAKIT 9
#define AF_CCITT 10
#define AF_SNA 11
#define AF_DECnet 12
#define AF_DLI 13
#define AF_LAT 14
#define AF_HYLINK 15
#define AF_APPLETALK 16
#define AF_LOCAL AF_UNIX
#define AF_OSI AF_ISO
#ifdef __sun
#define AF_NIT 17
#define AF_802 18
#define AF_X25 20
#define AF_IPX 23
#define AF_ROUTE 24
#define AF_LINK 25
#define AF_INET6 26
#else
#define AF_ROUTE 17
#define AF_LINK 18
#if defined(_AIX)
#define AF_NDD 23
#define AF_INET6 24
#elif defined(__hpux)
#define AF_INET6 22
#else
#define AF_INET6 26
#endif
#endif
#define AF_MAX 32
#define PF_UNSPEC AF_UNSPEC
#define PF_UNIX AF_UNIX
#define PF_LOCAL AF_LOCAL
#define PF_INET AF_INET
#define PF_INET6 AF_INET6
#define PF_NS AF_NS
#define PF_ISO AF_ISO
#define PF_APPLETALK AF_APPLETALK
#define PF_ROUTE AF_ROUTE
#define PF_LINK AF_LINK
#define PF_MAX AF_MAX

#ifdef __sun
#define SOCK_DGRAM 1
#define SOCK_STREAM 2
#define SOCK_RAW 4
#define SOCK_RDM 5
#define SOCK_SEQPACKET 6
#else
#define SOCK_STREAM 1
#define SOCK_DGRAM 2
#define SOCK_RAW 3
#define SOCK_RDM 4
#define SOCK_SEQPACKET 5
#endif

#define SOL_SOCKET 0xffff
#define SO_DEBUG 0x1
#define SO_ACCEPTCONN 0x2
#define SO_REUSEADDR 0x4
#define SO_KEEPALIVE 0x8
#define SO_DONTROUTE 0x10
#define SO_BROADCAST 0x20
#define SO_USELOOPBACK 0x40
#define SO_LINGER 0x80
#define SO_OOBINLINE 0x100
#define SO_SNDBUF 0x1001
#define SO_RCVBUF 0x1002
#define SO_SNDLOWAT 0x1003
#define SO_RCVLOWAT 0x1004
#define SO_SNDTIMEO 0x1005
#define SO_RCVTIMEO 0x1006
#define SO_ERROR 0x1007
#define SO_TYPE 0x1008
#define SO_PROTOTYPE 0x1009
#define SOMAXCONN 128
#define SCM_RIGHTS 1

#define MSG_OOB 0x1
#define MSG_PEEK 0x2
#define MSG_DONTROUTE 0x4
#define MSG_EOR 0x8
#define MSG_CTRUNC 0x10
#define MSG_TRUNC 0x20
#define MSG_WAITALL 0x40
#define MSG_DONTWAIT 0x80
#define SHUT_RD 0
#define SHUT_WR 1
#define SHUT_RDWR 2
