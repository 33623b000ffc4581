/* HP-UX spinlocks, and the SVR4 MP locks that STREAMS/UX makes of them. */
#pragma once
#include <sys/spl.h>

typedef struct lock { QSAFE_MEMBERS(lock) } lock_t;
typedef struct sv { int __private; } sv_t;
typedef struct lkinfo { char *lk_name; int lk_flags; long lk_pad[2]; } lkinfo_t;

#define STREAMS_USR1_LOCK_ORDER 1
#define STREAMS_USR2_LOCK_ORDER 2
#define STREAMS_USR3_LOCK_ORDER 3
#define LKINFO_DECL(variable, name, flags) lkinfo_t variable = { name, flags }
#define primed 26

extern lock_t *alloc_spinlock(int, char *);
extern void dealloc_spinlock(lock_t *);
extern void spinlock(lock_t *);
extern int cspinlock(lock_t *);
extern void spinunlock(lock_t *);
extern int owns_spinlock(lock_t *);
extern lock_t *get_sleep_lock(void *);
extern lock_t *streams_get_sleep_lock(void *);

extern lock_t *LOCK_ALLOC(unsigned char, pl_t, lkinfo_t *, int);
extern void LOCK_DEALLOC(lock_t *);
extern pl_t LOCK(lock_t *, pl_t);
extern pl_t TRYLOCK(lock_t *, pl_t);
extern void UNLOCK(lock_t *, pl_t);
extern sv_t *SV_ALLOC(int);
extern void SV_DEALLOC(sv_t *);
extern void SV_WAIT(sv_t *, int, lock_t *);
extern int SV_WAIT_SIG(sv_t *, int, lock_t *);
extern void SV_SIGNAL(sv_t *, int);
extern void SV_BROADCAST(sv_t *, int);
extern int streams_mpsleep(void *, int, char *, int, void *, int);
extern toid_t itimeout(void (*)(), void *, long, pl_t);
