/* Solaris's auditing, which is off. */
#pragma once

#define AU_AUDITING() 0
#define audit_sock(...) ((void)0)
