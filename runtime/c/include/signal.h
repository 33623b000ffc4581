/* Signals. */
#pragma once
#include <sys/types.h>
#include <qsafe/signals.h>

#define SIGABRT 6
#define SIGSEGV 11
#define SIGCHLD 18
#define SIGWINCH 20
#define SIGIO SIGPOLL
#define SIGSTOP 23
#define SIGTSTP 24
#define SIGCONT 25
#define SIGTTIN 26
#define SIGTTOU 27
#define SIGINFO 31
#define NSIG 32

#define SIG_DFL ((void (*)(int))0)
#define SIG_IGN ((void (*)(int))-2)
#define SIG_ERR ((void (*)(int))-1)

typedef int sig_atomic_t;
typedef unsigned int sigset_t;

#ifndef _KERNEL
struct sigaction { QSAFE_MEMBERS(sigaction) };

extern void (*signal(int, void (*)(int)))(int);
extern void (*sigset(int, void (*)(int)))(int);
extern int sigaction(int, const struct sigaction *, struct sigaction *);
extern int sigemptyset(sigset_t *);
extern int kill(pid_t, int);
extern int raise(int);
extern unsigned alarm(unsigned);
#endif
