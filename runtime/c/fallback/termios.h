/* Terminal modes. */
#pragma once
#include <sys/termios.h>
