/* Waiting on several streams. */
#pragma once
#include <qsafe/poll.h>

#define POLLNORM POLLRDNORM
#define INFTIM (-1)

typedef unsigned long nfds_t;
typedef struct pollfd { QSAFE_MEMBERS(pollfd) } pollfd_t;

#ifndef _KERNEL
extern int poll(struct pollfd *, nfds_t, int);
#endif
