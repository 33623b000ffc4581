/* The address of an interface at the link level. */
#pragma once
#include <sys/socket.h>

struct sockaddr_dl {
	__QSAFE_FAMILY(sdl);
	unsigned short sdl_index;
	unsigned char sdl_type, sdl_nlen, sdl_alen, sdl_slen;
	char sdl_data[120];
};

#define LLADDR(address) ((address)->sdl_data + (address)->sdl_nlen)
