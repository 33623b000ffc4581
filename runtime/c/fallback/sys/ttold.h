/* Terminal modes as the Seventh Edition and BSD had them. */
#pragma once
#include <sys/ttycom.h>

struct sgttyb { char sg_ispeed, sg_ospeed, sg_erase, sg_kill; int sg_flags; };
struct tchars { char t_intrc, t_quitc, t_startc, t_stopc, t_eofc, t_brkc; };
struct ltchars { char t_suspc, t_dsuspc, t_rprntc, t_flushc, t_werasc, t_lnextc; };

#define TIOCGETP (tIOC | 8)
#define TIOCSETP (tIOC | 9)
#define TIOCSETN (tIOC | 10)
#define TIOCSETC (tIOC | 17)
#define TIOCGETC (tIOC | 18)
#define TIOCGLTC (tIOC | 116)
#define TIOCSLTC (tIOC | 117)
#define TIOCLGET (tIOC | 124)
#define TIOCLSET (tIOC | 125)
#define TIOCLBIC (tIOC | 126)
#define TIOCLBIS (tIOC | 127)

#define O_TANDEM 0x1
#define O_CBREAK 0x2
#define O_LCASE 0x4
#define O_ECHO 0x8
#define O_CRMOD 0x10
#define O_RAW 0x20
#define O_ODDP 0x40
#define O_EVENP 0x80
#define O_ANYP (O_ODDP | O_EVENP)
#define O_NLDELAY 0x300
#define O_NL1 0x100
#define O_NL2 0x200
#define O_TBDELAY 0xc00
#define O_TAB1 0x400
#define O_TAB2 0x800
#define O_XTABS O_TBDELAY
#define O_CRDELAY 0x3000
#define O_CR1 0x1000
#define O_CR2 0x2000
#define O_VTDELAY 0x4000
#define O_BSDELAY 0x8000

#ifndef __sun
#define TANDEM O_TANDEM
#define CBREAK O_CBREAK
#define LCASE O_LCASE
#define CRMOD O_CRMOD
#define RAW O_RAW
#define ODDP O_ODDP
#define EVENP O_EVENP
#define ANYP O_ANYP
#endif

/* The local modes. */
#define LCRTBS 0x1
#define LPRTERA 0x2
#define LCRTERA 0x4
#define LTILDE 0x8
#define LMDMBUF 0x10
#define LLITOUT 0x20
#define LTOSTOP 0x40
#define LFLUSHO 0x80
#define LNOHANG 0x100
#define LCRTKIL 0x400
#define LPASS8 0x800
#define LCTLECH 0x1000
#define LPENDIN 0x2000
#define LDECCTQ 0x4000
#define LNOFLSH 0x8000
