/* System calls. */
#pragma once
#include <sys/types.h>

#define STDIN_FILENO 0
#define STDOUT_FILENO 1
#define STDERR_FILENO 2

#ifndef _KERNEL
extern char *optarg;
extern int optind;
extern int opterr;

extern int close(int);
extern ssize_t read(int, void *, size_t);
extern ssize_t write(int, const void *, size_t);
extern int ioctl(int, int, ...);
extern int pipe(int *);
extern int dup(int);
extern unsigned sleep(unsigned);
extern int usleep(useconds_t);
extern unsigned alarm(unsigned);
extern int pause(void);
extern pid_t getpid(void);
extern uid_t getuid(void);
extern uid_t geteuid(void);
extern int setuid(uid_t);
extern int sched_yield(void);
extern int getopt(int, char *const *, const char *);
extern void _exit(int);
#endif
