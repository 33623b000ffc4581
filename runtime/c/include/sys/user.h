/* The u-area, through which an SVR3 open routine gives its error. */
#pragma once
#include <sys/cred.h>
#include <sys/systm.h>
#include <errno.h>
#include <signal.h>

struct user { int u_error; uid_t u_uid; gid_t u_gid; uid_t u_ruid; gid_t u_rgid; };

extern struct user u;
extern int getuerror(void);
extern void setuerror(int);
