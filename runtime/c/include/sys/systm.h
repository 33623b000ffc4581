/* The general services of the kernel. */
#pragma once
#include <string.h>
#include <sys/cmn_err.h>
#include <sys/cred.h>
#include <sys/debug.h>
#include <sys/kmem.h>
#include <sys/ksynch.h>
#include <sys/param.h>
#include <sys/spl.h>

typedef struct proc { pid_t p_pid; } proc_t;

#define curproc __qsafe_curproc()

extern proc_t *__qsafe_curproc(void);
extern clock_t lbolt;
extern int ncpus;

extern timeout_id_t timeout(void (*)(), void *, clock_t);
extern clock_t untimeout();
extern void delay(clock_t);
extern int delay_sig(clock_t);
extern int sleep(void *, int);
extern void wakeup(void *);
extern int copyin(const void *, void *, size_t);
extern int copyout(const void *, void *, size_t);
extern int printf(const char *, ...);
extern int sprintf(char *, const char *, ...);
extern int snprintf(char *, size_t, const char *, ...);
extern int vsprintf(char *, const char *, va_list);
extern int vsnprintf(char *, size_t, const char *, va_list);
extern int nodev();
extern int nulldev();
extern int min(int, int);
extern int max(int, int);
