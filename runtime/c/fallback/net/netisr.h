/* The software interrupts by which an interface hands packets to a BSD network stack. */
#pragma once
#include <net/if.h>

#define NETISR_RAW 0
#define NETISR_IP 2
#define NETISR_IMP 3
#define NETISR_NS 6
#define NETISR_ARP 18

#ifdef __osf__
#define NETMASTERCPU 0
#define NETALLCPU (-1)
#endif

#define schednetisr(number) ((void)(number))
#define netisr_input(number, m, header, length) (m_freem(m), 0)
