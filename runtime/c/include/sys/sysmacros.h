/* Device numbers and small arithmetic. A dev_t has 16 bits each of major and minor. */
#pragma once
#include <sys/param.h>

#pragma qsafe shared
#define NBITSMAJOR 16
#define NBITSMINOR 16
#define NBITSMAJOR32 NBITSMAJOR
#define NBITSMINOR32 NBITSMINOR
#define L_BITSMAJOR NBITSMAJOR
#define L_BITSMINOR NBITSMINOR
#define L_BITSMAJOR32 NBITSMAJOR
#define L_BITSMINOR32 NBITSMINOR
#define MAXMAJ 0xffff
#define MAXMIN 0xffff
#define MAXMAJ32 MAXMAJ
#define MAXMIN32 MAXMIN
#define L_MAXMAJ MAXMAJ
#define L_MAXMAJ32 MAXMAJ
#define L_MAXMIN MAXMIN
#define L_MAXMIN32 MAXMIN
#define OMAXMIN 0xff

#define major(dev) ((int)((unsigned)(dev) >> 16))
#define minor(dev) ((int)((dev) & MAXMIN))
#define makedev(high, low) ((dev_t)((unsigned)(high) << 16 | ((low) & MAXMIN)))
#define major_num(dev) major(dev)
#define minor_num(dev) minor(dev)
#pragma qsafe end

#define ABS(a) ((a) < 0 ? -(a) : (a))
#define ARRAY_SIZE(array) (sizeof(array) / sizeof((array)[0]))
#define howmany(count, unit) (((count) + (unit) - 1) / (unit))
#define roundup(count, unit) (howmany(count, unit) * (unit))
#define ISP2(value) (((value) & ((value) - 1)) == 0)
#define P2PHASE(value, unit) ((value) & ((unit) - 1))
#define P2NPHASE(value, unit) P2PHASE(-(value), unit)
#define P2ALIGN(value, unit) ((value) - P2PHASE(value, unit))
#define P2ROUNDUP(value, unit) ((value) + P2NPHASE(value, unit))
#define IS_P2ALIGNED(value, unit) (P2PHASE((uintptr_t)(value), (uintptr_t)(unit)) == 0)

#ifdef _KERNEL
extern major_t getmajor(dev_t);
extern minor_t getminor(dev_t);
extern major_t getemajor(dev_t);
extern minor_t geteminor(dev_t);
extern dev_t makedevice(major_t, minor_t);
#endif
