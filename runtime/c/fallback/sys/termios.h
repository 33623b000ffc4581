/* Terminal modes, and the ioctls that carry them. */
#pragma once
#include <sys/ttycom.h>
#include <sys/types.h>

#define NCC 8
#define NCCS 19

typedef unsigned int tcflag_t;
typedef unsigned char cc_t;
typedef unsigned int speed_t;

struct termios {
	QSAFE_MEMBERS(termios)
#ifdef __osf__
	speed_t c_ispeed, c_ospeed;
#endif
};

/* The older form. */
struct termio { QSAFE_MEMBERS(termio) };

#define VINTR 0
#define VQUIT 1
#define VERASE 2
#define VKILL 3
#define VEOF 4
#define VEOL 5
#define VEOL2 6
#define VSWTCH 7
#define VSTART 8
#define VSTOP 9
#define VSUSP 10
#define VDSUSP 11
#define VREPRINT 12
#define VDISCARD 13
#define VWERASE 14
#define VLNEXT 15
#define VSTATUS 16
#define VMIN VEOF
#define VTIME VEOL

/* The usual values of those characters. */
#define CTRL(letter) ((letter) & 037)
#define CNUL 0
#define CINTR CTRL('c')
#define CQUIT 034
#define CDEL 0177
#define CERASE 0177
#define CKILL CTRL('u')
#define CEOF CTRL('d')
#define CEOT CEOF
#define CEOL 0
#define CEOL2 0
#define CSWTCH CTRL('z')
#define CNSWTCH 0
#define CSTART CTRL('q')
#define CSTOP CTRL('s')
#define CSUSP CTRL('z')
#define CDSUSP CTRL('y')
#define CRPRNT CTRL('r')
#define CFLUSH CTRL('o')
#define CWERASE CTRL('w')
#define CLNEXT CTRL('v')
#define CESC '\\'

#define IGNBRK 0x1
#define BRKINT 0x2
#define IGNPAR 0x4
#define PARMRK 0x8
#define INPCK 0x10
#define ISTRIP 0x20
#define INLCR 0x40
#define IGNCR 0x80
#define ICRNL 0x100
#define IUCLC 0x200
#define IXON 0x400
#define IXANY 0x800
#define IXOFF 0x1000
#define IMAXBEL 0x2000

#define OPOST 0x1
#define OLCUC 0x2
#define ONLCR 0x4
#define OCRNL 0x8
#define ONOCR 0x10
#define ONLRET 0x20
#define OFILL 0x40
#define OFDEL 0x80
#define NLDLY 0x100
#define NL0 0
#define NL1 NLDLY
#define CRDLY 0x600
#define CR0 0
#define CR1 0x200
#define CR2 0x400
#define CR3 CRDLY
#define TABDLY 0x1800
#define TAB0 0
#define TAB1 0x800
#define TAB2 0x1000
#define TAB3 TABDLY
#define XTABS TABDLY
#define BSDLY 0x2000
#define BS0 0
#define BS1 BSDLY
#define VTDLY 0x4000
#define VT0 0
#define VT1 VTDLY
#define FFDLY 0x8000
#define FF0 0
#define FF1 FFDLY

#define CBAUD 0xf
#define B0 0
#define B50 1
#define B75 2
#define B110 3
#define B134 4
#define B150 5
#define B200 6
#define B300 7
#define B600 8
#define B1200 9
#define B1800 10
#define B2400 11
#define B4800 12
#define B9600 13
#define B19200 14
#define B38400 15
#define EXTA B19200
#define EXTB B38400
#define CSIZE 0x30
#define CS5 0x0
#define CS6 0x10
#define CS7 0x20
#define CS8 0x30
#define CSTOPB 0x40
#define CREAD 0x80
#define PARENB 0x100
#define PARODD 0x200
#define HUPCL 0x400
#define CLOCAL 0x800
#define LOBLK 0x4000
#define CIBAUD 0xf0000
#define IBSHIFT 16
#define PAREXT 0x100000
#define CRTSCTS 0x80000000
#ifdef __sun
#define CBAUDEXT 0x200000
#define CIBAUDEXT 0x400000
#define CRTSXOFF 0x40000000
#define B57600 16
#define B76800 17
#define B115200 18
#define B153600 19
#define B230400 20
#define B307200 21
#define B460800 22
#define B921600 23
#endif

#define ISIG 0x1
#define ICANON 0x2
#define XCASE 0x4
#define ECHO 0x8
#define ECHOE 0x10
#define ECHOK 0x20
#define ECHONL 0x40
#define NOFLSH 0x80
#define TOSTOP 0x100
#define ECHOCTL 0x200
#define ECHOPRT 0x400
#define ECHOKE 0x800
#define FLUSHO 0x2000
#define PENDIN 0x4000
#define IEXTEN 0x8000

#define TIOC ('T' << 8)
#define _TIOC TIOC
#define IOCTYPE 0xff00
#define TCGETA 0x5401
#define TCSETA 0x5402
#define TCSETAW 0x5403
#define TCSETAF 0x5404
#define TCSBRK 0x5405
#define TCXONC 0x5406
#define TCFLSH 0x5407
#define TCGETS 0x540d
#define TCSETS 0x540e
#define TCSETSW 0x540f
#define TCSETSF 0x5410
#if defined(_AIX) || defined(__osf__)
#define TIOCGETA TCGETS
#define TIOCSETA TCSETS
#define TIOCSETAW TCSETSW
#define TIOCSETAF TCSETSF
#endif

#define TCIFLUSH 0
#define TCOFLUSH 1
#define TCIOFLUSH 2
#define TCSANOW TCSETS
#define TCSADRAIN TCSETSW
#define TCSAFLUSH TCSETSF
#define TCOOFF 0
#define TCOON 1
#define TCIOFF 2
#define TCION 3
