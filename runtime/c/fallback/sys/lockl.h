/* AIX's lock words. */
#pragma once
#include <sys/lock_def.h>
/* HP-UX has another lock_t, whose header must be out of the way first. */
#include <sys/spinlock.h>

typedef int __lock_word_t;
#define lock_t __lock_word_t

#define LOCK_AVAIL (-1)
#define LOCK_SHORT 0
#define LOCK_NDELAY 0x1
#define LOCK_SIGRET 0x2
#define LOCK_SIGWAKE 0x4
#define LOCK_SUCC 0
#define LOCK_NEST 1
#define LOCK_FAIL (-1)
#define LOCK_SIG (-2)
#define IS_LOCKED(word) (*(word) != LOCK_AVAIL)

extern int lockl(lock_t *, int);
extern void unlockl(lock_t *);
extern int e_sleepl(lock_t *, tid_t *, int);
