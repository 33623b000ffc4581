/* The helpers of Solaris's transport providers. */
#pragma once
#include <pse/mi.h>
#include <sys/stream.h>

typedef queue_t *QP;
typedef mblk_t *MBLKP;
typedef struct iocblk *IOCP;
typedef char *IDP;
typedef int (*pfi_t)();
typedef void (*pfv_t)();

#define A_CNT(array) (sizeof(array) / sizeof((array)[0]))
#define A_END(array) (&(array)[A_CNT(array)])
#define OK_16PTR(pointer) (((uintptr_t)(pointer) & 1) == 0)
#define OK_32PTR(pointer) (((uintptr_t)(pointer) & 3) == 0)
#define nil(type) ((type)0)
#define nilp(type) ((type *)0)

#ifdef _KERNEL
extern mblk_t *mi_tpi_ok_ack_alloc(mblk_t *);
extern mblk_t *mi_tpi_err_ack_alloc(mblk_t *, t_scalar_t, int);
extern mblk_t *mi_tpi_conn_con(mblk_t *, char *, t_scalar_t, char *, t_scalar_t);
extern mblk_t *mi_tpi_conn_ind(mblk_t *, char *, t_scalar_t, char *, t_scalar_t, t_scalar_t);
extern mblk_t *mi_tpi_discon_ind(mblk_t *, t_scalar_t, t_scalar_t);
extern mblk_t *mi_tpi_ordrel_ind(void);
extern mblk_t *mi_tpi_uderror_ind(char *, t_scalar_t, char *, t_scalar_t, t_scalar_t);
#endif
