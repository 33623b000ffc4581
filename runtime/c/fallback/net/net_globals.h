/* What AIX's network code starts from. Its code relies on the byte order that comes along. */
#pragma once
#include <machine/endian.h>
#include <sys/param.h>
#include <sys/spl.h>
