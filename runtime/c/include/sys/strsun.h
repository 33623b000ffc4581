/* Solaris's helpers for messages and ioctls. */
#pragma once
#include <sys/stream.h>

#define DB_BASE(mp) ((mp)->b_datap->db_base)
#define DB_LIM(mp) ((mp)->b_datap->db_lim)
#define DB_REF(mp) ((mp)->b_datap->db_ref)
#define DB_FLAGS(mp) ((mp)->b_datap->db_flags)
#define MBLKL(mp) ((mp)->b_wptr - (mp)->b_rptr)
#define MBLKSIZE(mp) (DB_LIM(mp) - DB_BASE(mp))
#define MBLKHEAD(mp) ((mp)->b_rptr - DB_BASE(mp))
#define MBLKTAIL(mp) (DB_LIM(mp) - (mp)->b_wptr)
#define MBLKIN(mp, offset, length) ((offset) <= MBLKL(mp) && (mp)->b_rptr + (offset) + (length) <= (mp)->b_wptr)

extern size_t msgsize(mblk_t *);
extern void mcopymsg(mblk_t *, void *);
extern void merror(queue_t *, mblk_t *, int);
extern mblk_t *mexchange(queue_t *, mblk_t *, size_t, unsigned char, int32_t);
extern void mcopyin(mblk_t *, void *, size_t, void *);
extern void mcopyout(mblk_t *, void *, size_t, void *, mblk_t *);
extern void mioc2ack(mblk_t *, mblk_t *, size_t, int);
extern void miocack(queue_t *, mblk_t *, int, int);
extern void miocnak(queue_t *, mblk_t *, int, int);
extern int miocpullup(mblk_t *, size_t);
