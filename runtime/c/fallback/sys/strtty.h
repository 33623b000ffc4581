/* The state that a System V terminal driver keeps for a line. */
#pragma once
#include <sys/tty.h>

struct t_buf { mblk_t *bu_bp; unsigned char *bu_ptr; unsigned short bu_cnt; };

struct strtty {
	struct t_buf t_in, t_out;
	queue_t *t_rdqp;
	mblk_t *t_ioctlp, *t_lbuf;
	int t_dev;
	long t_iflag, t_oflag, t_cflag, t_lflag;
	short t_state;
	char t_line, t_dstat;
	unsigned char t_cc[NCCS];
};

#define LARGEBUFSZ 512
#define TIMEOUT 0x1
#define WOPEN 0x2
#define ISOPEN 0x4
#define TBLOCK 0x8
#define CARR_ON 0x10
#define BUSY 0x20
#define WIOC 0x40
#define WGETTY 0x80
#define TTSTOP 0x100
#define EXTPROC 0x200
#define TACT 0x400
#define CLESC 0x800
#define RTO 0x1000
#define TTIOW 0x2000
#define TTXON 0x4000
#define TTXOFF 0x8000

#define T_OUTPUT 0
#define T_TIME 1
#define T_SUSPEND 2
#define T_RESUME 3
#define T_BLOCK 4
#define T_UNBLOCK 5
#define T_RFLUSH 6
#define T_WFLUSH 7
#define T_BREAK 8
#define T_INPUT 9
#define T_DISCONNECT 10
#define T_PARM 11
#define T_SWTCH 12
