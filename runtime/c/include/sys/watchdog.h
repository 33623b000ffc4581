/* AIX's watchdog timers. */
#pragma once
#ifdef _AIX

struct watchdog { QSAFE_MEMBERS(watchdog) };

extern int w_init(struct watchdog *);
extern void w_start(struct watchdog *);
extern void w_stop(struct watchdog *);
extern int w_clear(struct watchdog *);
#endif
