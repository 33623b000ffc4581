/* Routes, and the messages of a routing socket. */
#pragma once
#include <sys/socket.h>

struct rt_metrics {
	uint32_t rmx_locks, rmx_mtu, rmx_hopcount, rmx_expire, rmx_recvpipe, rmx_sendpipe;
	uint32_t rmx_ssthresh, rmx_rtt, rmx_rttvar, rmx_pksent;
};

/* A route as SIOCADDRT takes it. AIX and Tru64 keep the plain name for the kernel's own form. */
#if defined(_AIX) || defined(__osf__)
struct rtentry {
	struct sockaddr *rt_key, *rt_mask, *rt_gateway;
	int rt_flags, rt_refcnt;
	unsigned long rt_use;
	struct ifnet *rt_ifp;
	struct ifaddr *rt_ifa;
	caddr_t rt_llinfo;
	struct rt_metrics rt_rmx;
};
#define rt_key(route) ((route)->rt_key)
#define rt_mask(route) ((route)->rt_mask)
#else
#define ortentry rtentry
#endif

struct ortentry {
	unsigned int rt_hash;
	struct sockaddr rt_dst, rt_gateway;
	short rt_flags, rt_refcnt;
	unsigned int rt_use;
	struct ifnet *rt_ifp;
};

struct route { struct rtentry *ro_rt; struct sockaddr ro_dst; };

/* The routing tables of 4.3BSD, which are empty. */
#if defined(_KERNEL) && !defined(__sun)
#define RTHASHSIZ 8
static struct mbuf *rthost[RTHASHSIZ], *rtnet[RTHASHSIZ];
#endif

struct rt_msghdr {
	unsigned short rtm_msglen;
	unsigned char rtm_version, rtm_type;
	unsigned short rtm_index;
	int rtm_flags, rtm_addrs;
	pid_t rtm_pid;
	int rtm_seq, rtm_errno, rtm_use;
	unsigned int rtm_inits;
	struct rt_metrics rtm_rmx;
};

#define RTF_UP 0x1
#define RTF_GATEWAY 0x2
#define RTF_HOST 0x4
#define RTF_REJECT 0x8
#define RTF_DYNAMIC 0x10
#define RTF_MODIFIED 0x20
#define RTF_DONE 0x40
#define RTF_MASK 0x80
#define RTF_CLONING 0x100
#define RTF_XRESOLVE 0x200
#define RTF_LLINFO 0x400
#define RTF_STATIC 0x800
#define RTF_BLACKHOLE 0x1000

#define RTM_VERSION 3
#define RTM_ADD 1
#define RTM_DELETE 2
#define RTM_CHANGE 3
#define RTM_GET 4
#define RTM_LOSING 5
#define RTM_REDIRECT 6
#define RTM_MISS 7
#define RTM_LOCK 8
#define RTM_OLDADD 9
#define RTM_OLDDEL 10
#define RTM_RESOLVE 11
#define RTM_NEWADDR 12
#define RTM_DELADDR 13
#define RTM_IFINFO 14
#define RTA_DST 0x1
#define RTA_GATEWAY 0x2
#define RTA_NETMASK 0x4
#define RTA_GENMASK 0x8
#define RTA_IFP 0x10
#define RTA_IFA 0x20
#define RTA_AUTHOR 0x40
#define RTA_BRD 0x80
