/* Tru64's kernel threads. */
#pragma once
#include <kern/lock.h>

typedef struct thread { QSAFE_MEMBERS(thread) } *thread_t;
typedef struct task *task_t;

#define THREAD_NULL ((thread_t)0)
#define THREAD_TIMED_OUT 2
#define KERN_SUCCESS 0
#define BASEPRI_HIGHEST 0
#define BASEPRI_SYSTEM 32

extern task_t first_task;
extern task_t kernel_task;

extern thread_t kernel_thread_w_arg(task_t, void (*)(), void *);
extern thread_t kernel_thread(task_t, void (*)());
extern thread_t kernel_isrthread(task_t, void (*)(), int);
extern thread_t current_thread(void);
extern void assert_wait();
extern void assert_wait_mesg();
extern void thread_set_timeout(int);
extern void thread_block(void);
extern void thread_sleep();
extern void clear_wait(thread_t, int, int);
extern void thread_wakeup();
extern void thread_wakeup_one();
extern int thread_should_halt(thread_t);
extern void thread_halt_self(void);
extern int thread_terminate(thread_t);
extern void thread_force_terminate(thread_t);
