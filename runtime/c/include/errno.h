/* Error numbers. Those that the kernel itself returns come from its own table. */
#pragma once
#include <qsafe/errno.h>

#ifdef __osf__
#define ESUCCESS 0
#endif

#define EWOULDBLOCK EAGAIN

#ifndef _KERNEL
extern int errno;
#endif
