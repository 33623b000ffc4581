/* Outside Solaris, untimeout takes either an id, or the function and the argument of the call. */
#pragma once
#ifndef __sun
int __qsafe_untimeout_call();

#define __QSAFE_THIRD(first, second, third, ...) third
#define untimeout(...) __QSAFE_THIRD(__VA_ARGS__, __qsafe_untimeout_call, untimeout, 0)(__VA_ARGS__)
#endif
