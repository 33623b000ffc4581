/* The commands of an AIX configuration routine. */
#pragma once
#include <sys/types.h>
#include <sys/uio.h>

#pragma qsafe shared
#define CFG_INIT 1
#define CFG_TERM 2
#define CFG_QVPD 3
#pragma qsafe end

extern int pincode(int (*)());
extern int unpincode(int (*)());
