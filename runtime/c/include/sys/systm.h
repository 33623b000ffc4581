/* The general services of the kernel. */
#pragma once
#include <string.h>
#include <sys/cmn_err.h>
#include <sys/cred.h>
#include <sys/debug.h>
#include <sys/kmem.h>
#include <sys/ksynch.h>
#include <sys/param.h>
#include <sys/proc.h>
#include <sys/spl.h>

extern clock_t lbolt;
extern int ncpus;
#ifdef __hpux
extern clock_t ticks_since_boot;
#endif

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

/* These are not marked extern, so that a vendor's macros for them stay macros. */
int min(int, int);
int max(int, int);

#include <sys/thread.h>
#include <sys/untimeout.h>
