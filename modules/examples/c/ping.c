/* Program: opens DEVICE, pushes MODULE if that is defined, and expects back what it writes. */
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <stropts.h>
#include <unistd.h>

#define QUOTE(name) #name
#define TEXT(macro) QUOTE(macro)

#ifndef DEVICE
#define DEVICE lo
#endif

int main(void)
{
	char reply[8];
	int fd = open("/dev/" TEXT(DEVICE), O_RDWR);

	if (fd < 0)
		return 1;
#ifdef MODULE
	if (ioctl(fd, I_PUSH, TEXT(MODULE)) < 0)
		return 2;
#endif
	if (write(fd, "ping", 4) != 4 || read(fd, reply, sizeof reply) != 4)
		return 3;
	printf("%.4s\n", reply);
	/* This one is still on its way when the stream closes. */
	write(fd, "gone", 4);
	return close(fd) != 0 || memcmp(reply, "ping", 4) != 0;
}
