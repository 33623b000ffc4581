/* How ioctl commands are numbered. */
#pragma once

#define IOCPARM_MASK 0xff
#define IOC_VOID 0x20000000
#define IOC_OUT 0x40000000
#define IOC_IN 0x80000000
#define IOC_INOUT (IOC_IN | IOC_OUT)

#define __QSAFE_IOC(way, group, number, size) ((int)((way) | ((size) & IOCPARM_MASK) << 16 | (group) << 8 | (number)))
#define _IO(group, number) __QSAFE_IOC(IOC_VOID, group, number, 0)
#define _IOR(group, number, type) __QSAFE_IOC(IOC_OUT, group, number, sizeof(type))
#define _IOW(group, number, type) __QSAFE_IOC(IOC_IN, group, number, sizeof(type))
#define _IOWR(group, number, type) __QSAFE_IOC(IOC_INOUT, group, number, sizeof(type))
#define _IORN(group, number, size) __QSAFE_IOC(IOC_OUT, group, number, size)
#define _IOWN(group, number, size) __QSAFE_IOC(IOC_IN, group, number, size)
#define _IOWRN(group, number, size) __QSAFE_IOC(IOC_INOUT, group, number, size)
#define IOCPARM_LEN(command) ((command) >> 16 & IOCPARM_MASK)
#define IOCGROUP(command) ((command) >> 8 & 0xff)
