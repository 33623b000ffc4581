/* The flags that open and close routines are given. */
#pragma once
#include <fcntl.h>
#include <qsafe/constants.h>

#define FEXCL O_EXCL
#define FNOCTTY O_NOCTTY
#define FKIOCTL 0x80000000
#define FMODELS 0x0ff00000
#define FILP32 0x00100000
#define FLP64 0x00200000
#define FNATIVE (__SIZEOF_LONG__ == 8 ? FLP64 : FILP32)

#define DATAMODEL_MASK FMODELS
#define DATAMODEL_NONE 0
#define DATAMODEL_ILP32 FILP32
#define DATAMODEL_LP64 FLP64
#define DATAMODEL_NATIVE FNATIVE
typedef unsigned int model_t;

#ifdef __LP64__
/* A handle leads to a struct TAG, or for a 32-bit caller to a struct TAG32. */
#define __QSAFE_IS_32(model) (((model) & DATAMODEL_MASK) == DATAMODEL_ILP32)
#define __QSAFE_EITHER(handle, narrow, wide) (__QSAFE_IS_32((handle).caller) ? (narrow) : (wide))
#define STRUCT_HANDLE(tag, handle) \
	struct { model_t caller; union { struct tag##32 *narrow; struct tag *wide; }; } handle
#define STRUCT_DECL(tag, handle) struct tag handle##_buffer; STRUCT_HANDLE(tag, handle)
#define STRUCT_INIT(handle, model) STRUCT_SET_HANDLE(handle, model, &handle##_buffer)
#define STRUCT_SET_HANDLE(handle, model, address) \
	((handle).caller = (model), (handle).wide = (void *)(address))
#define STRUCT_BUF(handle) ((handle).wide)
#define STRUCT_SIZE(handle) __QSAFE_EITHER(handle, sizeof *(handle).narrow, sizeof *(handle).wide)
#define STRUCT_FADDR(handle, field) \
	__QSAFE_EITHER(handle, (void *)&(handle).narrow->field, &(handle).wide->field)
#define STRUCT_FGET(handle, field) __QSAFE_EITHER(handle, (handle).narrow->field, (handle).wide->field)
#define STRUCT_FGETP(handle, field) \
	__QSAFE_EITHER(handle, (void *)(uintptr_t)(handle).narrow->field, (handle).wide->field)
#define STRUCT_FSET(handle, field, value) \
	__QSAFE_EITHER(handle, (void)((handle).narrow->field = (value)), (void)((handle).wide->field = (value)))
#define STRUCT_FSETP(handle, field, value) __QSAFE_EITHER(handle, \
	(void)((handle).narrow->field = (uintptr_t)(value)), (void)((handle).wide->field = (value)))
#define SIZEOF_STRUCT(tag, model) (__QSAFE_IS_32(model) ? sizeof(struct tag##32) : sizeof(struct tag))
#define SIZEOF_PTR(model) (__QSAFE_IS_32(model) ? sizeof(caddr32_t) : sizeof(void *))
#else
/* With one data model, the macros that choose between two come to plain accesses. */
#define STRUCT_HANDLE(tag, handle) struct tag *handle
#define STRUCT_DECL(tag, handle) struct tag handle##_buffer, *handle = &handle##_buffer
#define STRUCT_INIT(handle, model) ((void)0)
#define STRUCT_SET_HANDLE(handle, model, address) ((handle) = (void *)(address))
#define STRUCT_BUF(handle) (handle)
#define STRUCT_SIZE(handle) sizeof *(handle)
#define STRUCT_FADDR(handle, field) (&(handle)->field)
#define STRUCT_FGET(handle, field) ((handle)->field)
#define STRUCT_FGETP(handle, field) ((handle)->field)
#define STRUCT_FSET(handle, field, value) ((handle)->field = (value))
#define STRUCT_FSETP(handle, field, value) ((handle)->field = (value))
#define SIZEOF_STRUCT(tag, model) sizeof(struct tag)
#define SIZEOF_PTR(model) sizeof(void *)
#endif

#define OTYP_BLK 0
#define OTYP_CHR 2
#define OTYP_LYR 4
