/* How Tru64 installs a module or driver. */
#pragma once
#include <sys/stream.h>

#define OSF_STREAMS_10 0x04026019
#define OSF_STREAMS_11 0x0503611b
#define OSF_STREAMS_CONFIG_10 OSF_STREAMS_10

struct streamadm { QSAFE_MEMBERS(streamadm) };

/* What a configure routine may be given, and may give back. qsafe passes NULL for both. */
typedef struct str_config {
	uint_t sc_version;
	uint_t sc_sa_flags;
	char sc_sa_name[FMNAMESZ + 1];
	dev_t sc_devnum;
} str_config_t;

extern dev_t strmod_add(dev_t, struct streamtab *, struct streamadm *);
extern int strmod_del(dev_t, struct streamtab *, struct streamadm *);
