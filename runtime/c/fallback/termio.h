/* Terminal modes. */
#pragma once
#include <sys/termio.h>
