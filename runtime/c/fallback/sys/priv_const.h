/* The sizes of Solaris's privilege sets. This header too is made by its build. */
#pragma once
#include <sys/priv_names.h>

#define PRIV_NSET 4
#define PRIV_SETSIZE 3
