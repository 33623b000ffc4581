/* How a Solaris thread says when the system may be suspended. Here it never is. */
#pragma once
#include <sys/thread.h>

typedef struct callb_cpr { kmutex_t *cc_lockp; } callb_cpr_t;

#define CALLB_CPR_INIT(cpr, lock, func, name) { (cpr)->cc_lockp = (lock); }
#define CALLB_CPR_SAFE_BEGIN(cpr) {}
#define CALLB_CPR_SAFE_END(cpr, lock) {}
#define CALLB_CPR_EXIT(cpr) { mutex_exit((cpr)->cc_lockp); }
