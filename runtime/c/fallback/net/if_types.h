/* The types of interface, as the Internet's management standard numbers them. */
#pragma once

#define IFT_OTHER 1
#define IFT_1822 2
#define IFT_HDH1822 3
#define IFT_X25DDN 4
#define IFT_X25 5
#define IFT_ETHER 6
#define IFT_ISO88023 7
#define IFT_ISO88024 8
#define IFT_ISO88025 9
#define IFT_ISO88026 10
#define IFT_STARLAN 11
#define IFT_P10 12
#define IFT_P80 13
#define IFT_HY 14
#define IFT_FDDI 15
#define IFT_LAPB 16
#define IFT_SDLC 17
#define IFT_T1 18
#define IFT_CEPT 19
#define IFT_ISDNBASIC 20
#define IFT_ISDNPRIMARY 21
#define IFT_PTPSERIAL 22
#define IFT_PPP 23
#define IFT_LOOP 24
#define IFT_EON 25
#define IFT_XETHER 26
#define IFT_NSIP 27
#define IFT_SLIP 28
#define IFT_ATM 37
#define IFT_PROPVIRTUAL 53
#define IFT_TUNNEL 131
