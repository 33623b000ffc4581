/* The ioctls of the STREAMS administrative driver. */
#pragma once
#include <stropts.h>
#include <qsafe/sad.h>

#define ADMINDEV "/dev/sad"
#define USERDEV "/dev/sad"

struct strapush {
	int sap_cmd;
	major_t sap_major;
	minor_t sap_minor;
	minor_t sap_lastminor;
	int sap_npush;
	char sap_list[MAXAPUSH][FMNAMESZ + 1];
};
