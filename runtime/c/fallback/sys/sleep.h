/* AIX's ways to wait that <sys/lock_def.h> does not have. */
#pragma once
#include <sys/lock_def.h>

#define THREAD_TIMED_OUT 2
#define EVENT_NDELAY 0
#define EVENT_KERNEL 0xff

extern void e_assert_wait(tid_t *, int);
extern int e_block_thread(void);
extern void e_clear_wait(tid_t, int);
extern unsigned long et_wait(unsigned long, unsigned long, int);
extern void et_post(unsigned long, tid_t);
extern tid_t thread_self(void);
