/* The ioctl call. */
#pragma once
#include <sys/ioccom.h>

#ifndef _KERNEL
extern int ioctl(int, int, ...);
#endif
