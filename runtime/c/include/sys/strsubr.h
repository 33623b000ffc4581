/* What modules use of the stream head's own header. */
#pragma once
#include <sys/stream.h>
#include <sys/vnode.h>

typedef struct stdata { vnode_t *sd_vnode; } stdata_t;
typedef struct k_peercred { cred_t *pc_cr; pid_t pc_cpid; } k_peercred_t;

#define STREAM(q) ((q)->q_stream)
#define STR_NOSIG 0x10
#define STRTIMOUT 15

extern ssize_t strmsgsz;
extern ssize_t strctlsz;
extern int nstrpush;
extern void claimstr(queue_t *);
extern void releasestr(queue_t *);
extern int strwaitbuf(size_t, int);
