/* The ioctl call. */
#pragma once
#include <sys/ioccom.h>

/* Outside Solaris it brings the common commands along, as it did on BSD. */
#if !defined(__sun) || defined(BSD_COMP)
#include <sys/filio.h>
#include <sys/sockio.h>
#include <sys/ttycom.h>
#endif

#ifndef _KERNEL
extern int ioctl(int, int, ...);
#endif
