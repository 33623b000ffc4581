/* Scattered buffers. */
#pragma once
#include <sys/types.h>

typedef struct iovec { QSAFE_MEMBERS(iovec) } iovec_t;
typedef enum uio_rw { UIO_READ, UIO_WRITE } uio_rw_t;
typedef enum uio_seg { UIO_USERSPACE, UIO_SYSSPACE } uio_seg_t;

typedef struct uio {
	QSAFE_MEMBERS(uio)
#ifdef __sun
	off_t uio_limit;
	uint16_t uio_extflg;
#endif
} uio_t;

#ifdef __sun
#define uio_loffset uio_offset
#define uio_llimit uio_limit
#endif

#ifdef _KERNEL
extern int uiomove(void *, size_t, int, uio_t *);
#else
extern ssize_t readv(int, const struct iovec *, int);
extern ssize_t writev(int, const struct iovec *, int);
#endif
