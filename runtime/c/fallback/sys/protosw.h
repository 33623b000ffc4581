/* The protocol switch and the domains of a BSD network stack. */
#pragma once
#include <sys/socket.h>

struct protosw {
	short pr_type;
	struct domain *pr_domain;
	short pr_protocol, pr_flags;
	void (*pr_input)();
	int (*pr_output)();
	void (*pr_ctlinput)();
	int (*pr_ctloutput)();
	int (*pr_usrreq)();
	void (*pr_init)();
	void (*pr_fasttimo)();
	void (*pr_slowtimo)();
	void (*pr_drain)();
};

struct domain {
	int dom_family;
	char *dom_name;
	void (*dom_init)();
	int (*dom_externalize)();
	void (*dom_dispose)();
	struct protosw *dom_protosw, *dom_protoswNPROTOSW;
	struct domain *dom_next;
};

#define PR_SLOWHZ 2
#define PR_FASTHZ 5
#define PR_ATOMIC 0x1
#define PR_ADDR 0x2
#define PR_CONNREQUIRED 0x4
#define PR_WANTRCVD 0x8
#define PR_RIGHTS 0x10

#define PRU_ATTACH 0
#define PRU_DETACH 1
#define PRU_BIND 2
#define PRU_LISTEN 3
#define PRU_CONNECT 4
#define PRU_ACCEPT 5
#define PRU_DISCONNECT 6
#define PRU_SHUTDOWN 7
#define PRU_RCVD 8
#define PRU_SEND 9
#define PRU_ABORT 10
#define PRU_CONTROL 11
#define PRU_SENSE 12
#define PRU_RCVOOB 13
#define PRU_SENDOOB 14
#define PRU_SOCKADDR 15
#define PRU_PEERADDR 16
#define PRU_CONNECT2 17
#define PRU_FASTTIMO 18
#define PRU_SLOWTIMO 19
