/* Solaris's task queues. */
#pragma once
#include <stdint.h>
#include <sys/thread.h>

typedef struct taskq taskq_t;
typedef struct ddi_taskq ddi_taskq_t;
typedef uintptr_t taskqid_t;
typedef void task_func_t(void *);

#define TASKQ_DEFAULTPRI (-1)
#define TASKQ_PREPOPULATE 0x1
#define TASKQ_CPR_SAFE 0x2
#define TASKQ_DYNAMIC 0x4
#define TASKQ_THREADS_CPU_PCT 0x8
#define TASKQID_INVALID ((taskqid_t)0)
#define TQ_SLEEP 0
#define TQ_NOSLEEP 0x1
#define TQ_NOQUEUE 0x2
#define TQ_NOALLOC 0x4
#define TQ_FRONT 0x8

extern taskq_t *system_taskq;

extern taskq_t *taskq_create(const char *, int, pri_t, int, int, uint_t);
extern taskq_t *taskq_create_instance(const char *, int, int, pri_t, int, int, uint_t);
extern taskqid_t taskq_dispatch(taskq_t *, task_func_t *, void *, uint_t);
extern void taskq_wait(taskq_t *);
extern void taskq_destroy(taskq_t *);
extern void taskq_suspend(taskq_t *);
extern void taskq_resume(taskq_t *);
extern int taskq_suspended(taskq_t *);
extern int taskq_member(taskq_t *, kthread_t *);

extern ddi_taskq_t *ddi_taskq_create(dev_info_t *, const char *, int, pri_t, uint_t);
extern int ddi_taskq_dispatch(ddi_taskq_t *, task_func_t *, void *, uint_t);
extern void ddi_taskq_wait(ddi_taskq_t *);
extern void ddi_taskq_destroy(ddi_taskq_t *);
extern void ddi_taskq_suspend(ddi_taskq_t *);
extern void ddi_taskq_resume(ddi_taskq_t *);
extern boolean_t ddi_taskq_suspended(ddi_taskq_t *);
