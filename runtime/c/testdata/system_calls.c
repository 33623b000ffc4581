/* Program: asserts what each system call does with its C arguments. It needs swap.c. */
#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <stropts.h>
#include <sys/time.h>
#include <sys/uio.h>
#include <unistd.h>

#define FAILS(call, error) assert((call) == -1 && errno == (error))

static char first[16], second[16];
static volatile int caught;

static void messages(int a, int b)
{
	struct strbuf control = { 0, 3, "ctl" }, data = { 0, 4, "data" };
	struct strpeek peek = { { 16, 0, first }, { 16, 0, second } };
	struct pollfd fds[] = { { a, POLLIN }, { b, POLLIN | POLLOUT } };
	int flags = MSG_ANY, band = 0, count;

	assert(putpmsg(a, &control, &data, 3, MSG_BAND) == 0 && putmsg(a, &control, NULL, RS_HIPRI) == 0);
	assert(ioctl(b, I_PEEK, &peek) == 1 && peek.flags == RS_HIPRI && peek.databuf.len == -1);
	control = peek.ctlbuf, data = peek.databuf;
	assert(getpmsg(b, &control, &data, &band, &flags) == 0 && flags == MSG_HIPRI && control.len == 3);
	assert(poll(fds, 2, 0) == 1 && fds[0].revents == 0 && fds[1].revents == (POLLIN | POLLOUT));
	assert(ioctl(b, I_NREAD, &count) == 1 && count == 4 && ioctl(b, I_GETBAND, &band) == 0 && band == 3);
	flags = 0, data.maxlen = 1;
	assert(getmsg(b, &control, &data, &flags) == MOREDATA && data.len == 1 && second[0] == 'd');
	/* Without pipemod, FLUSHR flushes the far end. */
	assert(ioctl(a, I_FLUSHBAND, &(struct bandinfo){ 3, FLUSHR }) == 0 && ioctl(b, I_CKBAND, 3) == 0);
	FAILS(getmsg(b, &control, &data, NULL), EFAULT);
}

static void files(int a, int b)
{
	struct iovec out[] = { { "ab", 2 }, { "cde", 3 } }, in[] = { { first, 1 }, { second, 9 } };
	struct strrecvfd passed;

	assert(isastream(a) == 1 && isastream(1) == 0);
	assert(writev(dup(a), out, 2) == 5 && readv(b, in, 2) == 5 && !memcmp(second, "bcde", 4));
	assert(ioctl(a, I_SENDFD, a) == 0 && ioctl(b, I_RECVFD, &passed) == 0 && passed.fd > b);
	assert(fcntl(b, F_SETFL, fcntl(b, F_GETFL) | O_NONBLOCK) == 0);
	FAILS(read(b, first, 1), EAGAIN);
	FAILS(write(a, NULL, 1), EFAULT);
	FAILS(close(40), EBADF);
}

static void modules(int fd)
{
	struct str_mlist names[3];
	struct str_list list = { 3, names };
	short pair[2] = { 1, 2 };
	struct strioctl request = { 'S', 0, sizeof pair, (char *)pair };

	assert(ioctl(fd, I_PUSH, "swap") == 0 && ioctl(fd, I_FIND, "swap") == 1);
	assert(ioctl(fd, I_LOOK, first) == 0 && !strcmp(first, "swap") && ioctl(fd, I_LIST, NULL) == 2);
	assert(ioctl(fd, I_LIST, &list) == 0 && list.sl_nmods == 2 && !strcmp(names[1].l_name, "lo"));
	assert(ioctl(fd, I_STR, &request) == 7 && request.ic_len == sizeof pair && pair[0] == 2);
	assert(ioctl(fd, 'S', pair) == 7 && pair[0] == 1 && pair[1] == 2);
	FAILS(ioctl(fd, 'S', NULL), EFAULT);
	FAILS(ioctl(fd, 'X', 0), EINVAL);
	assert(ioctl(fd, I_POP, 0) == 0);
}

static void handler(int number)
{
	char scratch[256];

	memset(scratch, 0xff, sizeof scratch);
	caught = number;
	write(1, "signal\n", 7);
}

int main(void)
{
	int ends[2], canary = 42;
	time_t start;

	assert(signal(SIGALRM, handler) == SIG_DFL && alarm(2) == 0);
	FAILS(pause(), EINTR);
	assert(caught == SIGALRM && canary == 42);
	start = time(NULL);
	assert(sleep(3) == 0 && time(NULL) >= start + 3);
	assert(pipe(ends) == 0);
	messages(ends[0], ends[1]);
	files(ends[0], ends[1]);
	modules(open("/dev/lo", O_RDWR));
	return 0;
}
