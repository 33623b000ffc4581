/*
 * The message buffers of a BSD network stack. Their routines are given here in full, so what they
 * touch is checked as the caller's own doing. An mbuf is kernel memory, and can leak as that does.
 */
#pragma once
#include <string.h>
#include <sys/malloc.h>
#include <sys/param.h>

#define MSIZE 256
#define MCLBYTES 2048
#define MLEN (MSIZE - 44)
#define MHLEN MLEN
#define MINCLSIZE (MHLEN + 1)
#define M_COPYALL 1000000000
#define M_DONTWAIT M_NOWAIT
#define M_WAIT M_WAITOK

#define M_EXT 0x1
#define M_PKTHDR 0x2
#define M_EOR 0x4
#define M_BCAST 0x100
#define M_MCAST 0x200
#define M_COPYFLAGS (M_PKTHDR | M_EOR | M_BCAST | M_MCAST)

#define MT_FREE 0
#define MT_DATA 1
#define MT_HEADER 2
#define MT_SOCKET 3
#define MT_PCB 4
#define MT_RTABLE 5
#define MT_HTABLE 6
#define MT_ATABLE 7
#define MT_SONAME 8
#define MT_SOOPTS 10
#define MT_FTABLE 11
#define MT_RIGHTS 12
#define MT_IFADDR 13
#define MT_CONTROL 14
#define MT_OOBDATA 15

struct pkthdr { int len; struct ifnet *rcvif; };
struct m_ext { caddr_t ext_buf; void (*ext_free)(); unsigned int ext_size; caddr_t ext_arg; };

struct mbuf {
	struct mbuf *m_next;
	union { struct mbuf *m_nextpkt; struct mbuf *m_act; };
	int m_len;
	caddr_t m_data;
	short m_type, m_flags;
	struct pkthdr m_pkthdr;
	struct m_ext m_ext;
	union { char m_dat[MLEN]; char m_pktdat[MHLEN]; };
};

#define mtod(m, type) ((type)(m)->m_data)

#ifdef _KERNEL
#define dtom(pointer) ((struct mbuf *)__qsafe_allocation_of(pointer))
#define __QSAFE_MBASE(m) ((m)->m_flags & M_EXT ? (m)->m_ext.ext_buf : (m)->m_dat)
#define __QSAFE_MROOM(m) ((m)->m_flags & M_EXT ? (int)(m)->m_ext.ext_size : MLEN)
#define M_HASCL(m) ((m)->m_flags & M_EXT)
#define M_LEADINGSPACE(m) ((m)->m_data - __QSAFE_MBASE(m))
#define M_TRAILINGSPACE(m) (__QSAFE_MROOM(m) - M_LEADINGSPACE(m) - (m)->m_len)
#define M_ALIGN(m, length) ((m)->m_data += (MLEN - (length)) & ~3)
#define MH_ALIGN(m, length) M_ALIGN(m, length)
#define M_COPY_PKTHDR(to, from) ((to)->m_pkthdr = (from)->m_pkthdr, (to)->m_flags |= (from)->m_flags & M_COPYFLAGS)
#define M_PREPEND(m, length, how) ((m) = m_prepend(m, length, how))
#define MGET(m, how, type) ((m) = m_get(how, type))
#define MGETHDR(m, how, type) ((m) = m_gethdr(how, type))
#define MCLGET(m, how) m_clgetm(m, how, MCLBYTES)
#define MFREE(m, next) ((next) = m_free(m))
#define m_clget(m) m_clgetm(m, M_DONTWAIT, MCLBYTES)
#define m_getclr(how, type) m_get(how, type)
#define m_copy(m, offset, length) m_copym(m, offset, length, M_DONTWAIT)

extern void *__qsafe_allocation_of(void *);

static inline struct mbuf *m_get(int how, int type)
{
	struct mbuf *m = kmem_zalloc(sizeof *m, how);

	if (m != NULL) {
		m->m_data = m->m_dat;
		m->m_type = type;
	}
	return m;
}

static inline struct mbuf *m_gethdr(int how, int type)
{
	struct mbuf *m = m_get(how, type);

	if (m != NULL)
		m->m_flags = M_PKTHDR;
	return m;
}

/* Gives an mbuf a cluster. Returns 0 if there is none. */
static inline int m_clgetm(struct mbuf *m, int how, int size)
{
	caddr_t cluster = kmem_alloc(size, how);

	if (cluster == NULL)
		return 0;
	m->m_data = m->m_ext.ext_buf = cluster;
	m->m_ext.ext_size = size;
	m->m_flags |= M_EXT;
	return 1;
}

static inline struct mbuf *m_free(struct mbuf *m)
{
	struct mbuf *next = m->m_next;

	if (M_HASCL(m) && m->m_ext.ext_free != NULL)
		m->m_ext.ext_free(m->m_ext.ext_buf, m->m_ext.ext_size, m->m_ext.ext_arg);
	else if (M_HASCL(m))
		kmem_free(m->m_ext.ext_buf, m->m_ext.ext_size);
	kmem_free(m, sizeof *m);
	return next;
}

static inline void m_freem(struct mbuf *m)
{
	while (m != NULL)
		m = m_free(m);
}

static inline int __qsafe_chain_length(struct mbuf *m)
{
	int length = 0;

	for (; m != NULL; m = m->m_next)
		length += m->m_len;
	return length;
}

static inline void m_copydata(struct mbuf *m, int offset, int length, caddr_t to)
{
	for (; length > 0; m = m->m_next) {
		int part = MIN(m->m_len - offset, length);

		if (part > 0) {
			bcopy(m->m_data + offset, to, part);
			to += part;
			length -= part;
		}
		offset = MAX(offset - m->m_len, 0);
	}
}

/* The copy is one mbuf, which shares nothing with the chain. */
static inline struct mbuf *m_copym(struct mbuf *m, int offset, int length, int how)
{
	struct mbuf *copy = m_get(how, m->m_type);

	if (length == M_COPYALL)
		length = __qsafe_chain_length(m) - offset;
	if (copy == NULL || (length > MLEN && !m_clgetm(copy, how, length))) {
		m_freem(copy);
		return NULL;
	}
	if (offset == 0)
		M_COPY_PKTHDR(copy, m);
	m_copydata(m, offset, length, copy->m_data);
	copy->m_len = copy->m_pkthdr.len = length;
	return copy;
}

/* Trims the head of a chain, or with a negative length its tail. */
static inline void m_adj(struct mbuf *m, int length)
{
	int skip = MAX(length, 0);
	int keep = MAX(__qsafe_chain_length(m) - MAX(length, -length), 0);

	if (m != NULL && m->m_flags & M_PKTHDR)
		m->m_pkthdr.len = keep;
	for (; m != NULL; m = m->m_next) {
		int cut = MIN(m->m_len, skip);

		m->m_data += cut;
		m->m_len = MIN(m->m_len - cut, keep);
		skip -= cut;
		keep -= m->m_len;
	}
}

static inline void m_cat(struct mbuf *m, struct mbuf *tail)
{
	while (m->m_next != NULL)
		m = m->m_next;
	m->m_next = tail;
}

/* Puts a new mbuf before a chain, and moves the packet's header to it. With none, frees the chain. */
static inline struct mbuf *__qsafe_lead(struct mbuf *first, struct mbuf *m)
{
	if (first == NULL) {
		m_freem(m);
		return NULL;
	}
	M_COPY_PKTHDR(first, m);
	m->m_flags &= ~M_PKTHDR;
	first->m_next = m;
	return first;
}

static inline struct mbuf *m_prepend(struct mbuf *m, int length, int how)
{
	if (M_LEADINGSPACE(m) < length) {
		if ((m = __qsafe_lead(m_get(how, m->m_type), m)) == NULL)
			return NULL;
		m->m_data += MLEN;
	}
	m->m_data -= length;
	m->m_len += length;
	m->m_pkthdr.len += length;
	return m;
}

static inline struct mbuf *m_pullup(struct mbuf *m, int length)
{
	int fits = length <= MLEN && length <= __qsafe_chain_length(m);

	if (m->m_len >= length)
		return m;
	if ((m = __qsafe_lead(fits ? m_copy(m, 0, length) : NULL, m)) != NULL)
		m_adj(m->m_next, length);
	return m;
}
#endif
