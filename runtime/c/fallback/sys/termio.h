/* The older form of terminal modes. */
#pragma once
#include <sys/termios.h>
