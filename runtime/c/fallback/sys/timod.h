/* The ioctls by which the transport libraries talk to timod. */
#pragma once
#include <sys/tiuser.h>

#define TIMOD ('T' << 8)
#define TI_GETINFO (TIMOD | 140)
#define TI_OPTMGMT (TIMOD | 141)
#define TI_BIND (TIMOD | 142)
#define TI_UNBIND (TIMOD | 143)
#define TI_GETMYNAME (TIMOD | 144)
#define TI_GETPEERNAME (TIMOD | 145)
#define TI_SETMYNAME (TIMOD | 146)
#define TI_SETPEERNAME (TIMOD | 147)
#define TI_SYNC (TIMOD | 148)
#define TI_GETADDRS (TIMOD | 149)
#define TI_CAPABILITY (TIMOD | 150)
