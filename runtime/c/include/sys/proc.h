/* The calling process. */
#pragma once
#include <sys/cred.h>

typedef struct proc { QSAFE_MEMBERS(proc) } proc_t;

#pragma qsafe shared
#define curproc __qsafe_curproc()
#pragma qsafe end

extern proc_t *__qsafe_curproc(void);

#include <sys/systm.h>
#ifdef __osf__
#include <sys/user.h>
#endif
