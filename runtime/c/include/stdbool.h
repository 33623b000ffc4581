/* The C99 boolean type. */
#pragma once

#define bool _Bool
#define true 1
#define false 0
