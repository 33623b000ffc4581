/* What terminal drivers share with each other, and with the line discipline. */
#pragma once
#include <sys/stream.h>
#include <sys/termios.h>

/* The M_CTL messages by which they agree who does the work. */
#define MC_NO_CANON 0
#define MC_DO_CANON 1
#define MC_CANONQUERY 2
#define MC_PART_CANON 3
#define MC_SERVICEIMM 3
#define MC_SERVICEDEF 4
#define MC_POSIXQUERY 5
#define MC_HAS_POSIX 6

#define TTIPRI 28
#define TTOPRI 29

#if defined(__sun) && defined(_KERNEL)
typedef struct tty_common { QSAFE_MEMBERS(tty_common) kmutex_t t_excl; } tty_common_t;

#define TS_XCLUDE 0x1
#define TS_SOFTCAR 0x2

extern size_t ttycommon_ioctl(tty_common_t *, queue_t *, mblk_t *, int *);
extern void ttycommon_qfull(tty_common_t *, queue_t *);
extern void ttycommon_close(tty_common_t *);
#endif
