/* Opening and controlling files. */
#pragma once
#include <sys/types.h>
#include <qsafe/open_flags.h>

#define O_ACCMODE 3
#define O_APPEND 0x8
#define O_CREAT 0x100
#define O_TRUNC 0x200
#define O_EXCL 0x400
#define O_NOCTTY 0x800

#define F_DUPFD 0
#define F_GETFD 1
#define F_SETFD 2
#define F_GETFL 3
#define F_SETFL 4
#define FD_CLOEXEC 1

#ifndef _KERNEL
extern int open(const char *, int, ...);
extern int fcntl(int, int, ...);
#endif
