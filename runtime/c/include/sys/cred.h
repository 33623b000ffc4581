/* Credentials, and the checks of privilege. */
#pragma once
#include <sys/types.h>

struct cred { QSAFE_MEMBERS(cred, uid_t cr_suid; gid_t cr_sgid;) };

#define GLOBAL_ZONEID 0
#define MIN_ZONEID 0
#define MAX_ZONEID 9999
#define ALL_ZONES (-1)
#pragma qsafe shared
#define CRED() ddi_get_cred()
#pragma qsafe end

#ifdef _AIX
/* Privileges for privcheck. Root has them all. */
#define DEV_CONFIG 21
#define NET_CONFIG 22
#define SYS_CONFIG 23
#define SYS_OPER 24
#endif

typedef struct zone zone_t;

extern cred_t *kcred;
extern cred_t *ddi_get_cred(void);
extern uid_t crgetuid(const cred_t *);
extern gid_t crgetgid(const cred_t *);
extern uid_t crgetruid(const cred_t *);
extern gid_t crgetrgid(const cred_t *);
extern zoneid_t crgetzoneid(const cred_t *);
extern zoneid_t getzoneid(void);
extern void crhold(cred_t *);
extern void crfree(cred_t *);
extern int drv_priv(cred_t *);
