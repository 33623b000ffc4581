/* AIX's watchdog timers. */
#pragma once
#ifdef _AIX

struct watchdog {
	struct watchdog *next;
	struct watchdog *prev;
	void (*func)();
	unsigned long count;
	unsigned long restart;
};

extern int w_init(struct watchdog *);
extern void w_start(struct watchdog *);
extern void w_stop(struct watchdog *);
extern int w_clear(struct watchdog *);
#endif
