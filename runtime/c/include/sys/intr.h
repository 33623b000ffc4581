/* AIX's interrupt handlers, for a device or off-level. */
#pragma once
#include <sys/spl.h>
#ifdef _AIX

struct intr { QSAFE_MEMBERS(intr) };

#define INTR_SUCC 0
#define INTR_FAIL (-1)
#define INTR_NOT_SHARED 0x1
#define INTR_MPSAFE 0x2
#define BUS_NONE 0

#define __QSAFE_INIT_OFFL(intr, func, bus, level) \
	{ (intr)->next = 0; (intr)->handler = (func); (intr)->bus_type = (intr)->flags = 0; \
	  (intr)->priority = (level); (intr)->bid = (bus); }
#define INIT_OFFL0(intr, func, bus) __QSAFE_INIT_OFFL(intr, func, bus, INTOFFL0)
#define INIT_OFFL1(intr, func, bus) __QSAFE_INIT_OFFL(intr, func, bus, INTOFFL1)
#define INIT_OFFL2(intr, func, bus) __QSAFE_INIT_OFFL(intr, func, bus, INTOFFL2)
#define INIT_OFFL3(intr, func, bus) __QSAFE_INIT_OFFL(intr, func, bus, INTOFFL3)

extern int i_init(struct intr *);
extern void i_clear(struct intr *);
extern void i_sched(struct intr *);
#endif
