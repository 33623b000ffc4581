/* The basic types of all the systems. */
#pragma once
#include <stddef.h>
#include <sys/int_types.h>
#include <sys/isa_defs.h>

typedef unsigned char uchar_t;
typedef unsigned short ushort_t;
typedef unsigned int uint_t;
typedef unsigned long ulong_t;
typedef unsigned char u_char;
typedef unsigned short u_short;
typedef unsigned int u_int;
typedef unsigned long u_long;
typedef unsigned char uchar;
typedef unsigned char unchar;
typedef unsigned short ushort;
typedef unsigned int uint;
typedef unsigned long ulong;
typedef uint8_t u_int8_t;
typedef uint16_t u_int16_t;
typedef uint32_t u_int32_t;
typedef uint64_t u_int64_t;
typedef long long longlong_t;
typedef unsigned long long u_longlong_t;
typedef int t_scalar_t;
typedef unsigned int t_uscalar_t;
typedef intptr_t int32long64_t;
typedef uintptr_t uint32long64_t;

typedef char *caddr_t;
typedef intptr_t ssize_t;
typedef long off_t;
typedef long long offset_t;
typedef unsigned long long u_offset_t;
typedef long daddr_t;
typedef long time_t;
typedef long clock_t;
typedef long suseconds_t;
typedef unsigned int useconds_t;
typedef long long hrtime_t;
#ifdef __QSAFE_SHORT_DEV
typedef unsigned int dev_t;
#else
typedef unsigned long dev_t;
#endif
typedef unsigned int major_t;
typedef unsigned int minor_t;
typedef unsigned int mode_t;
typedef unsigned long ino_t;
typedef int pid_t;
typedef unsigned int uid_t;
typedef unsigned int gid_t;
typedef unsigned short o_uid_t;
typedef unsigned short o_gid_t;
typedef short o_pid_t;
typedef short o_dev_t;
typedef int id_t;
typedef int key_t;
typedef int zoneid_t;
typedef int projid_t;
typedef int taskid_t;
typedef int poolid_t;
typedef int ctid_t;
typedef int processorid_t;
typedef int psetid_t;
typedef unsigned int id32_t;
typedef uintptr_t pc_t;
typedef unsigned long nlink_t;
typedef unsigned long pfn_t;
typedef unsigned long pgcnt_t;
typedef long spgcnt_t;
typedef unsigned long paddr_t;
typedef long blkcnt_t;
typedef long blksize_t;
typedef long long off64_t;
typedef long long blkcnt64_t;
typedef unsigned long long ino64_t;
typedef unsigned long long len_t;
typedef unsigned long long diskaddr_t;
typedef unsigned short o_mode_t;
typedef unsigned int k_fltset_t;
typedef long long pad64_t;
typedef unsigned long long upad64_t;
typedef short pri_t;
typedef short cnt_t;
typedef short index_t;
typedef int pl_t;
typedef int spl_t;
typedef int toid_t;
typedef uint32_t datalink_id_t;
typedef struct cred cred_t;
typedef struct dev_info dev_info_t;

/* What a 32-bit process passes. */
typedef uint32_t caddr32_t;
typedef uint32_t size32_t;
typedef int32_t ssize32_t;
typedef int32_t time32_t;
typedef int32_t clock32_t;
typedef uint32_t dev32_t;
typedef int32_t pid32_t;
typedef int32_t off32_t;
typedef int32_t daddr32_t;
typedef uint32_t uid32_t;
typedef uint32_t gid32_t;
typedef uint32_t mode32_t;
typedef uint32_t major32_t;
typedef uint32_t minor32_t;
typedef int32_t intptr32_t;
typedef uint32_t uintptr32_t;
struct timeval32 { QSAFE_MEMBERS(timeval32) };

#ifdef __sun
typedef enum { B_FALSE, B_TRUE } boolean_t;
typedef void *timeout_id_t;
typedef void *bufcall_id_t;
#else
typedef unsigned long vm_offset_t;
typedef unsigned long vm_size_t;
typedef int boolean_t;
typedef int timeout_id_t;
typedef int bufcall_id_t;
enum { B_FALSE, B_TRUE };
#ifndef TRUE
#define TRUE 1
#define FALSE 0
#endif
#endif

#ifdef __osf__
#include <machine/endian.h>
#endif
