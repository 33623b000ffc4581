/* System limits and sizes. */
#pragma once
#include <sys/types.h>
#include <sys/time.h>
#include <qsafe/constants.h>

#define NBBY 8
#define NBPW 4
#pragma qsafe shared
#define PAGESIZE 4096
#define PAGESHIFT 12
#define PAGEOFFSET (PAGESIZE - 1)
#define NBPG PAGESIZE
#pragma qsafe end
#define DEV_BSIZE 512
#define MAXPATHLEN 1024
#define MAXNAMELEN 256
#define MAX_INPUT 512
#define MAX_CANON 256
#define CANBSIZ 256
#define _POSIX_VDISABLE 0
#pragma qsafe shared
#define NCPU 64
#pragma qsafe end
#define NODEV ((dev_t)-1)
#define PZERO 25
#define PMASK 0xff

#ifndef MIN
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) < (b) ? (b) : (a))
#endif

#ifdef _KERNEL
extern int hz;
#endif
