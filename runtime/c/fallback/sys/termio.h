/* The older form of terminal modes. */
#pragma once
#include <sys/termios.h>

struct termio { unsigned short c_iflag, c_oflag, c_cflag, c_lflag; char c_line; unsigned char c_cc[NCC]; };
