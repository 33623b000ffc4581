/* Byte order. */
#pragma once
#include <sys/types.h>

#pragma qsafe shared
#define BSWAP_8(value) ((uint8_t)(value))
#define BSWAP_16(value) __builtin_bswap16(value)
#define BSWAP_32(value) __builtin_bswap32(value)
#define BSWAP_64(value) __builtin_bswap64(value)
#ifdef __BIG_ENDIAN__
#define BE_16(value) ((uint16_t)(value))
#define BE_32(value) ((uint32_t)(value))
#define BE_64(value) ((uint64_t)(value))
#define LE_16(value) BSWAP_16(value)
#define LE_32(value) BSWAP_32(value)
#define LE_64(value) BSWAP_64(value)
#else
#define BE_16(value) BSWAP_16(value)
#define BE_32(value) BSWAP_32(value)
#define BE_64(value) BSWAP_64(value)
#define LE_16(value) ((uint16_t)(value))
#define LE_32(value) ((uint32_t)(value))
#define LE_64(value) ((uint64_t)(value))
#endif
#define htons(value) BE_16(value)
#define ntohs(value) BE_16(value)
#define htonl(value) BE_32(value)
#define ntohl(value) BE_32(value)
#define htonll(value) BE_64(value)
#define ntohll(value) BE_64(value)
#pragma qsafe end
