/* The Transmission Control Protocol, RFC 793. Tru64 names the byte of the offset as a whole. */
#pragma once
#include <netinet/in.h>

typedef uint32_t tcp_seq;

struct tcphdr {
	uint16_t th_sport, th_dport;
	tcp_seq th_seq, th_ack;
#ifdef __BIG_ENDIAN__
	union { struct { uint8_t th_off : 4, th_x2 : 4; } __attribute__((packed)); uint8_t th_xoff; };
#else
	union { struct { uint8_t th_x2 : 4, th_off : 4; }; uint8_t th_xoff; };
#endif
	uint8_t th_flags;
	uint16_t th_win, th_sum, th_urp;
};

#define TH_FIN 0x1
#define TH_SYN 0x2
#define TH_RST 0x4
#define TH_PUSH 0x8
#define TH_ACK 0x10
#define TH_URG 0x20
#define TH_ECE 0x40
#define TH_CWR 0x80

#define TCPOPT_EOL 0
#define TCPOPT_NOP 1
#define TCPOPT_MAXSEG 2
#define TCPOPT_WINDOW 3
#define TCPOPT_WSCALE 3
#define TCPOPT_SACK_PERMITTED 4
#define TCPOPT_SACK 5
#define TCPOPT_TIMESTAMP 8
#define TCPOPT_TSTAMP 8
#define TCP_MSS 536
#define TCP_MAXWIN 65535
#define TCP_NODELAY 0x1
#define TCP_MAXSEG 0x2
