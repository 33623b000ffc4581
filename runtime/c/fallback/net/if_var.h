/*
 * An interface as a BSD network stack sees it. The stack here frees each packet that it is given.
 */
#pragma once
#include <net/if.h>

#define IFQ_MAXLEN 50
#define IFNET_SLOWHZ 1
#define IFA_ROUTE 0x1

struct ifqueue { struct mbuf *ifq_head, *ifq_tail; int ifq_len, ifq_maxlen, ifq_drops; };

struct ifnet {
	char *if_name;
	short if_unit, if_index, if_timer;
	int if_mtu, if_flags, if_metric;
	struct ifaddr *if_addrlist;
	struct ifqueue if_snd;
	int (*if_init)(), (*if_output)(), (*if_start)(), (*if_done)();
	int (*if_ioctl)(), (*if_reset)(), (*if_watchdog)();
	unsigned long if_ipackets, if_ierrors, if_opackets, if_oerrors, if_collisions;
	unsigned long if_ibytes, if_obytes, if_imcasts, if_omcasts, if_iqdrops, if_noproto, if_baudrate;
	struct ifnet *if_next;
	unsigned char if_type, if_addrlen, if_hdrlen;
	struct timeval if_lastchange;
	caddr_t if_bpf;
#ifdef __osf__
	char *if_version;
	int if_mediamtu, if_sysid_type, if_affinity;
#endif
};

struct ifaddr {
#ifdef __sun
	struct sockaddr ifa_addr, ifa_dstaddr;
#else
	struct sockaddr *ifa_addr, *ifa_dstaddr, *ifa_netmask;
#endif
	struct ifnet *ifa_ifp;
	struct ifaddr *ifa_next;
	void (*ifa_rtrequest)();
	unsigned short ifa_flags, ifa_refcnt;
};
#define ifa_broadaddr ifa_dstaddr

#ifndef __sun
#include <sys/mbuf.h>

static struct ifnet *ifnet;
static struct ifqueue ipintrq = { .ifq_maxlen = IFQ_MAXLEN };
static int ifqmaxlen = IFQ_MAXLEN;

static inline void __qsafe_if_insert(struct ifqueue *queue, struct mbuf *m, int isFirst)
{
	if (queue == &ipintrq)
		return m_freem(m);
	m->m_nextpkt = isFirst ? queue->ifq_head : NULL;
	if (isFirst || queue->ifq_tail == NULL)
		queue->ifq_head = m;
	else
		queue->ifq_tail->m_nextpkt = m;
	if (m->m_nextpkt == NULL)
		queue->ifq_tail = m;
	queue->ifq_len++;
}

static inline struct mbuf *__qsafe_if_remove(struct ifqueue *queue)
{
	struct mbuf *m = queue->ifq_head;

	if (m == NULL)
		return NULL;
	if ((queue->ifq_head = m->m_nextpkt) == NULL)
		queue->ifq_tail = NULL;
	m->m_nextpkt = NULL;
	queue->ifq_len--;
	return m;
}

#define IF_QFULL(queue) ((queue)->ifq_len >= (queue)->ifq_maxlen)
#define IF_DROP(queue) ((queue)->ifq_drops++)
#define IF_ENQUEUE(queue, m) __qsafe_if_insert(queue, m, 0)
#define IF_PREPEND(queue, m) __qsafe_if_insert(queue, m, 1)
#define IF_DEQUEUE(queue, m) ((m) = __qsafe_if_remove(queue))
#define IF_ENQUEUE_NOLOCK IF_ENQUEUE
#define IF_PREPEND_NOLOCK IF_PREPEND
#define IF_DEQUEUE_NOLOCK IF_DEQUEUE

extern int if_attach(), if_detach(), if_down(), if_up();

static inline void ether_input(struct ifnet *ifp, void *header, struct mbuf *m) { m_freem(m); }
#ifdef _AIX
#include <net/if_types.h>
#define find_input_type(type, m, ...) (m_freem(m), 0)
#endif
#endif
