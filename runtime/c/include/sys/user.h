/* The u-area, through which an SVR3 open routine learns of its caller and gives its error. */
#pragma once
#include <sys/cred.h>
#include <sys/proc.h>
#include <errno.h>
#include <signal.h>

struct user {
	int u_error;
	uid_t u_uid;
	gid_t u_gid;
	uid_t u_ruid;
	gid_t u_rgid;
	struct proc *u_procp;
	cred_t *u_cred;
	int u_acflag;
	char __spare[512];
};

extern struct user u;
extern int getuerror(void);
extern void setuerror(int);
extern int suser();

#ifdef __osf__
#include <kern/thread.h>
#endif
