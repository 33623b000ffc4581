/* The constants of the transport library. */
#pragma once
#include <sys/tpicommon.h>

struct netbuf { unsigned int maxlen; unsigned int len; char *buf; };
