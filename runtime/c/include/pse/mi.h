/* The Mentat routines that keep a list of a module's instances. */
#pragma once
#include <sys/stream.h>

extern int mi_open_comm(void *, unsigned int, queue_t *, dev_t *, int, int, cred_t *);
extern int mi_close_comm(void *, queue_t *);
extern caddr_t mi_first_ptr(void *);
extern caddr_t mi_next_ptr();
extern void mi_bufcall(queue_t *, int, int);
