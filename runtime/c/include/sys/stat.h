/* File types and modes. */
#pragma once
#include <sys/types.h>

#define S_IFMT 0xf000
#define S_IFIFO 0x1000
#define S_IFCHR 0x2000
#define S_IFBLK 0x6000
#define S_IFREG 0x8000
#define S_IRUSR 0400
#define S_IWUSR 0200
