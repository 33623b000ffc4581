/* The terminal ioctls that come from BSD: modem lines, windows, process groups and packet mode. */
#pragma once

struct winsize { QSAFE_MEMBERS(winsize) };

#define TIOCSWINSZ 0x5467
#define TIOCGWINSZ 0x5468
#define TIOCGSOFTCAR 0x5469
#define TIOCSSOFTCAR 0x546a

#define tIOC ('t' << 8)
#define TIOCGETD (tIOC | 0)
#define TIOCSETD (tIOC | 1)
#define TIOCHPCL (tIOC | 2)
#define TIOCEXCL (tIOC | 13)
#define TIOCNXCL (tIOC | 14)
#define TIOCFLUSH (tIOC | 16)
#define TIOCGPGRP (tIOC | 20)
#define TIOCSPGRP (tIOC | 21)
#define TIOCGSID (tIOC | 22)
#define TIOCSTI (tIOC | 23)
#define TIOCMSET (tIOC | 26)
#define TIOCMBIS (tIOC | 27)
#define TIOCMBIC (tIOC | 28)
#define TIOCMGET (tIOC | 29)
#define TIOCREMOTE (tIOC | 30)
#define TIOCSIGNAL (tIOC | 31)
#define TIOCCONS (tIOC | 36)
#define TIOCUCNTL (tIOC | 102)
#define TIOCCILOOP (tIOC | 108)
#define TIOCSILOOP (tIOC | 109)
#define TIOCSTART (tIOC | 110)
#define TIOCSTOP (tIOC | 111)
#define TIOCPKT (tIOC | 112)
#define TIOCNOTTY (tIOC | 113)
#define TIOCOUTQ (tIOC | 115)
#define TIOCCDTR (tIOC | 120)
#define TIOCSDTR (tIOC | 121)
#define TIOCCBRK (tIOC | 122)
#define TIOCSBRK (tIOC | 123)
#define TIOCSCTTY (tIOC | 132)

#define TIOCM_LE 0x1
#define TIOCM_DTR 0x2
#define TIOCM_RTS 0x4
#define TIOCM_ST 0x8
#define TIOCM_SR 0x10
#define TIOCM_CTS 0x20
#define TIOCM_CAR 0x40
#define TIOCM_RNG 0x80
#define TIOCM_DSR 0x100
#define TIOCM_CD TIOCM_CAR
#define TIOCM_RI TIOCM_RNG

#define TIOCPKT_DATA 0
#define TIOCPKT_FLUSHREAD 0x1
#define TIOCPKT_FLUSHWRITE 0x2
#define TIOCPKT_STOP 0x4
#define TIOCPKT_START 0x8
#define TIOCPKT_NOSTOP 0x10
#define TIOCPKT_DOSTOP 0x20
#define TIOCPKT_IOCTL 0x40
