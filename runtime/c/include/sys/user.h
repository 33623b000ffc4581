/* The u-area, through which an SVR3 open routine learns of its caller and gives its error. */
#pragma once
#include <sys/cred.h>
#include <sys/proc.h>
#include <errno.h>
#include <signal.h>

struct user { QSAFE_MEMBERS(user) };

extern struct user u;
extern int getuerror(void);
extern void setuerror(int);
extern int suser();

#if defined _AIX && defined __64BIT__
/* Whether the calling process has 64 bits. */
extern unsigned int get_udatamodel(void);
#define IS64U (get_udatamodel() == 0x00200000)
#endif

#ifdef __osf__
#include <kern/thread.h>
#endif
