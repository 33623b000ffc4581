/* The arguments of Solaris's qi_rwp and qi_infop routines, which this kernel never calls. */
#pragma once

typedef struct struiod { mblk_t *d_mp; uio_t d_uio; iovec_t d_iov[16]; } struiod_t;
typedef struct infod { unsigned char d_cmd, d_res; int d_bytes, d_count; uio_t *d_uiop; } infod_t;

#define INFOD_FIRSTBYTES 0x2
#define INFOD_BYTES 0x4
#define INFOD_COUNT 0x8
#define INFOD_COPYOUT 0x10
