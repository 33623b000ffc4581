/* Times and clocks. All time is virtual. */
#pragma once
#include <sys/types.h>

struct timeval { QSAFE_MEMBERS(timeval) };
struct timespec { QSAFE_MEMBERS(timespec) };
typedef struct timespec timespec_t;
#ifdef _AIX
typedef struct timestruc_t { QSAFE_MEMBERS(timespec) } timestruc_t;
#else
typedef struct timespec timestruc_t;
#endif

#define SEC 1
#define MILLISEC 1000
#define MICROSEC 1000000
#define NANOSEC 1000000000LL
#define timerisset(t) ((t)->tv_sec != 0 || (t)->tv_usec != 0)
#define timerclear(t) ((t)->tv_sec = (t)->tv_usec = 0)
#define timercmp(a, b, op) \
	((a)->tv_sec == (b)->tv_sec ? (a)->tv_usec op (b)->tv_usec : (a)->tv_sec op (b)->tv_sec)
#define TIMEVAL_TO_TIMEVAL32(to, from) ((to)->tv_sec = (from)->tv_sec, (to)->tv_usec = (from)->tv_usec)
#define TIMEVAL32_TO_TIMEVAL(to, from) TIMEVAL_TO_TIMEVAL32(to, from)
#define TIMEVAL_OVERFLOW(t) 0

extern hrtime_t gethrtime(void);

#ifdef _KERNEL
extern int hz;
extern int usec_per_tick;
extern int nsec_per_tick;

#define TICK_TO_SEC(ticks) ((ticks) / hz)
#define SEC_TO_TICK(seconds) ((seconds) * hz)
#define TICK_TO_MSEC(ticks) ((ticks) * (MILLISEC / hz))
#define MSEC_TO_TICK(msec) ((msec) / (MILLISEC / hz))
#define MSEC_TO_TICK_ROUNDUP(msec) MSEC_TO_TICK((msec) + MILLISEC / hz - 1)
#define TICK_TO_USEC(ticks) ((ticks) * usec_per_tick)
#define USEC_TO_TICK(usec) ((usec) / usec_per_tick)
#define USEC_TO_TICK_ROUNDUP(usec) USEC_TO_TICK((usec) + usec_per_tick - 1)
#define TICK_TO_NSEC(ticks) ((hrtime_t)(ticks) * nsec_per_tick)
#define NSEC_TO_TICK(nsec) ((nsec) / nsec_per_tick)
#define TICK_TO_TIMEVAL(ticks, t) ((t)->tv_sec = (ticks) / hz, (t)->tv_usec = TICK_TO_USEC((ticks) % hz))
#define TICK_TO_TIMEVAL32(ticks, t) TICK_TO_TIMEVAL(ticks, t)
#define TIMEVAL_TO_TICK(t) (SEC_TO_TICK((t)->tv_sec) + USEC_TO_TICK((t)->tv_usec))

extern void uniqtime(struct timeval *);
extern void uniqtime32(struct timeval32 *);
extern void gethrestime(timespec_t *);
extern time_t gethrestime_sec(void);
extern void curtime(timestruc_t *);
extern clock_t ddi_get_lbolt(void);
extern int64_t ddi_get_lbolt64(void);
extern time_t ddi_get_time(void);
extern clock_t drv_usectohz(clock_t);
extern clock_t drv_hztousec(clock_t);
#else
typedef int clockid_t;
#define CLOCK_REALTIME 0
#define CLOCK_MONOTONIC 1
extern time_t time(time_t *);
extern int gettimeofday(struct timeval *, void *);
extern int clock_gettime(clockid_t, struct timespec *);
extern int nanosleep(const struct timespec *, struct timespec *);
#endif
