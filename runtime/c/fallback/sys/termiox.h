/* Hardware flow control. */
#pragma once

struct termiox { unsigned short x_hflag, x_cflag, x_rflag[5], x_sflag; };

#define XIOC ('X' << 8)
#define TCGETX (XIOC | 1)
#define TCSETX (XIOC | 2)
#define TCSETXW (XIOC | 3)
#define TCSETXF (XIOC | 4)
#define RTSXOFF 0x1
#define CTSXON 0x2
#define DTRXOFF 0x4
#define CDXON 0x8
#define ISXOFF 0x10
