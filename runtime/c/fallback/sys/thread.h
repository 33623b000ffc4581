/* Each platform's kernel threads. */
#pragma once
#include <sys/systm.h>

#if defined(__sun)
struct proc;
typedef uint64_t kt_did_t;
struct _kthread { kt_did_t t_did; struct proc *t_procp; };

#define TS_RUN 0x2
#define ttoproc(thread) ((thread)->t_procp)

extern struct proc p0;
extern pri_t minclsyspri;
extern pri_t maxclsyspri;

extern kthread_t *thread_create(caddr_t, size_t, void (*)(), void *, size_t, struct proc *, int, pri_t);
extern kthread_t *zthread_create(caddr_t, size_t, void (*)(), void *, size_t, pri_t);
extern void thread_exit(void);
extern void zthread_exit(void);
extern void thread_join(kt_did_t);

#elif defined(_AIX)
#include <sys/sleep.h>

extern pid_t creatp(void);
extern int initp(pid_t, int (*)(), void *, int, char *);
extern int setpinit(void);
extern tid_t thread_create(void);
extern int kthread_start(tid_t, int (*)(), void *, size_t, void *, void *);
extern void thread_terminate(void);
extern int kthread_kill(tid_t, int);
extern void pidsig(pid_t, int);
extern int sig_chk(void);

#elif defined(__osf__)
#include <kern/thread.h>
#endif
