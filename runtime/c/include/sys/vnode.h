/* The little that a module sees of files, and what Solaris includes along with it. */
#pragma once
#include <sys/kstat.h>
#include <sys/list.h>
#include <sys/systm.h>
#include <signal.h>

typedef struct vnode { QSAFE_MEMBERS(vnode) } vnode_t;
typedef struct file file_t;
typedef struct pollhead { int __private; } pollhead_t;
