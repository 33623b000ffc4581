/* Program: writes 64 bytes to a pipe and reads them back, many times. It also builds natively. */
#include <unistd.h>

#ifndef ROUNDS
#define ROUNDS 500000
#endif

int main(void)
{
	static char buf[64];
	int fds[2], i;

	if (pipe(fds) < 0)
		return 1;
	for (i = 0; i < ROUNDS; i++)
		if (write(fds[1], buf, sizeof buf) != sizeof buf || read(fds[0], buf, sizeof buf) != sizeof buf)
			return 2;
	return 0;
}
