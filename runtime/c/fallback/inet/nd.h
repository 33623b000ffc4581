/* The ioctls by which ndd reads and sets a module's parameters. */
#pragma once

#define ND_BASE ('N' << 8)
#define ND_GET (ND_BASE + 0)
#define ND_SET (ND_BASE + 1)
