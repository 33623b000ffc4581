/* Tru64's simple and complex locks, which are AIX's under other names. */
#pragma once
#include <sys/lock_def.h>

typedef Simple_lock simple_lock_data_t;
typedef Complex_lock lock_data_t;

#define decl_simple_lock_data(class, name) class simple_lock_data_t name;
#define decl_simple_lock_info(class, name) class int name;
#define decl_lock_info(class, name) class int name;
#define simple_lock_addr(lock) (&(lock))

#define MS_LOCK_SIMPLE 0x1
#define MS_LOCK_READ 0x2
#define MS_LOCK_WRITE 0x4
#define MS_LOCK_ON_ERROR 0x8

extern void simple_lock_setup();
extern void simple_lock_terminate(simple_lock_t);
extern void lock_setup();
extern void lock_terminate(complex_lock_t);
extern int mpsleep();
extern int tsleep();
extern void wakeup_one();
extern void mb(void);
