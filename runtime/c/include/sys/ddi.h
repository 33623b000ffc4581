/* The part of the DDI that all System V kernels share. */
#pragma once
#include <sys/sysmacros.h>
#include <sys/systm.h>
#include <sys/uio.h>

#pragma qsafe shared
#define LBOLT 4
#define TIME 5
#define UPROCP 1
#define PPGRP 2
#define PPID 6
#define PSID 7
#define UCRED 16
#define SYSCANC 9
#define SYSOUTC 10
#define SYSRAWC 11
#define SYSMINT 12
#define SYSRINT 13
#define SYSXINT 14
#pragma qsafe end

extern int drv_getparm(unsigned int, void *);
extern int drv_setparm(unsigned int, unsigned long);
extern void drv_usecwait(clock_t);
