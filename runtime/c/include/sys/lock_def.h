/* AIX locks and event words. */
#pragma once
#include <sys/spl.h>

typedef struct simple_lock_data { QSAFE_MEMBERS(lock) } Simple_lock;
typedef struct complex_lock_data { QSAFE_MEMBERS(lock) } Complex_lock;
typedef Simple_lock *simple_lock_t;
typedef Complex_lock *complex_lock_t;
typedef int tid_t;

#pragma qsafe shared
#define LOCK_ALLOC_PIN 1
#define LOCK_ALLOC_PAGED 2
#define SIMPLE_LOCK_AVAIL 0

#define EVENT_NULL (-1)
#define EVENT_SHORT 0
#define EVENT_SIGRET 1
#define EVENT_SIGWAKE 2
#define EVENT_SUCC 0
#define EVENT_SIG 1
#define LOCK_SIMPLE 0x1
#define LOCK_READ 0x2
#define LOCK_WRITE 0x4
#define LOCK_HANDLER 0x8
#define INTERRUPTIBLE 0x10
#define THREAD_AWAKENED 1
#define THREAD_INTERRUPTED 3
#pragma qsafe end

extern void lock_alloc(void *, int, short, short);
extern void lock_free(void *);
extern int lock_mine(void *);
extern void simple_lock_init(simple_lock_t);
extern void simple_lock(simple_lock_t);
extern int simple_lock_try(simple_lock_t);
extern void simple_unlock(simple_lock_t);
extern int disable_lock(int, simple_lock_t);
extern void unlock_enable(int, simple_lock_t);
extern void lock_init(complex_lock_t, int);
extern void lock_read(complex_lock_t);
extern void lock_write(complex_lock_t);
extern int lock_try_read(complex_lock_t);
extern int lock_try_write(complex_lock_t);
extern void lock_write_to_read(complex_lock_t);
extern void lock_done(complex_lock_t);

extern int e_sleep(tid_t *, int);
extern int e_sleep_thread(tid_t *, void *, int);
extern void e_wakeup(tid_t *);
extern void e_wakeup_one(tid_t *);
