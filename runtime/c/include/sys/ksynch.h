/* Solaris locks and condition variables. */
#pragma once
#include <sys/types.h>
#include <qsafe/constants.h>

typedef struct mutex { QSAFE_MEMBERS(lock) } kmutex_t;
typedef struct krwlock { QSAFE_MEMBERS(lock) } krwlock_t;
typedef struct kcondvar { QSAFE_MEMBERS(kcondvar) } kcondvar_t;
typedef struct ksema { QSAFE_MEMBERS(ksema) } ksema_t;
typedef struct _kthread kthread_t;
typedef struct _kthread *kthread_id_t;
typedef int kmutex_type_t;
typedef int krw_type_t;
typedef int krw_t;
typedef int kcv_type_t;
typedef int ksema_type_t;
typedef void *ddi_iblock_cookie_t;

#pragma qsafe shared
#define MUTEX_ADAPTIVE 0
#define MUTEX_SPIN 1
#define MUTEX_DRIVER 4
#define MUTEX_DEFAULT 6
#define RW_DRIVER 2
#define RW_DEFAULT 4
#define CV_DEFAULT 0
#define CV_DRIVER 1
#define SEMA_DEFAULT 0
#define SEMA_DRIVER 1
#define TR_CLOCK_TICK 4

#define MUTEX_HELD(lock) mutex_owned(lock)
#define MUTEX_NOT_HELD(lock) (!mutex_owned(lock))
#define RW_READ_HELD(lock) rw_read_held(lock)
#define RW_WRITE_HELD(lock) rw_write_held(lock)
#define RW_LOCK_HELD(lock) rw_lock_held(lock)
#define RW_ISWRITER(lock) rw_write_held(lock)
#define curthread (threadp())
#pragma qsafe end

extern kthread_t *threadp(void);
extern void mutex_init();
extern void mutex_destroy(kmutex_t *);
extern void mutex_enter(kmutex_t *);
extern int mutex_tryenter(kmutex_t *);
extern void mutex_exit(kmutex_t *);
extern int mutex_owned(const kmutex_t *);
extern kthread_t *mutex_owner(const kmutex_t *);

extern void rw_init();
extern void rw_destroy(krwlock_t *);
extern void rw_enter(krwlock_t *, krw_t);
extern int rw_tryenter(krwlock_t *, krw_t);
extern void rw_exit(krwlock_t *);
extern void rw_downgrade(krwlock_t *);
extern int rw_tryupgrade(krwlock_t *);
extern int rw_read_locked(krwlock_t *);
extern int rw_read_held(krwlock_t *);
extern int rw_write_held(krwlock_t *);
extern int rw_lock_held(krwlock_t *);

extern void cv_init();
extern void cv_destroy(kcondvar_t *);
extern void cv_wait(kcondvar_t *, kmutex_t *);
extern int cv_wait_sig(kcondvar_t *, kmutex_t *);
extern clock_t cv_timedwait(kcondvar_t *, kmutex_t *, clock_t);
extern clock_t cv_timedwait_sig(kcondvar_t *, kmutex_t *, clock_t);
extern clock_t cv_reltimedwait(kcondvar_t *, kmutex_t *, clock_t, int);
extern clock_t cv_reltimedwait_sig(kcondvar_t *, kmutex_t *, clock_t, int);
extern void cv_signal(kcondvar_t *);
extern void cv_broadcast(kcondvar_t *);

extern void sema_init(ksema_t *, unsigned int, char *, ksema_type_t, void *);
extern void sema_destroy(ksema_t *);
extern void sema_p(ksema_t *);
extern int sema_p_sig(ksema_t *);
extern int sema_tryp(ksema_t *);
extern void sema_v(ksema_t *);
