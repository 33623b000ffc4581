/* The IP header, as Solaris's own stack names it. */
#pragma once
#include <inet/mi.h>
#include <netinet/ip.h>
#include <netinet/ip6.h>

typedef struct ipha_s {
	uint8_t ipha_version_and_hdr_length, ipha_type_of_service;
	uint16_t ipha_length, ipha_ident, ipha_fragment_offset_and_flags;
	uint8_t ipha_ttl, ipha_protocol;
	uint16_t ipha_hdr_checksum;
	ipaddr_t ipha_src, ipha_dst;
} ipha_t;

#define IP_VERSION 4
#define IPV4_VERSION 4
#define IPV6_VERSION 6
#define IP_ADDR_LEN 4
#define IP_SIMPLE_HDR_LENGTH 20
#define IP_MAX_HDR_LENGTH 60
#define IPV6_HDR_LEN 40
#define IP_DL_SAP 0x0800
#define IP6_DL_SAP 0x86dd
#define IPH_DF 0x4000
#define IPH_MF 0x2000
#define IPH_OFFSET 0x1fff
#define IPH_HDR_VERSION(header) (*(uint8_t *)(header) >> 4)
#define IPH_HDR_LENGTH(header) ((*(uint8_t *)(header) & 0xf) * 4)
