/* Byte order, as systems that come from BSD name it. */
#pragma once
#include <sys/byteorder.h>

#define LITTLE_ENDIAN 1234
#define BIG_ENDIAN 4321
#define PDP_ENDIAN 3412
#define BYTE_ORDER __BYTE_ORDER__

#define NTOHS(place) ((place) = ntohs(place))
#define HTONS(place) ((place) = htons(place))
#define NTOHL(place) ((place) = ntohl(place))
#define HTONL(place) ((place) = htonl(place))
