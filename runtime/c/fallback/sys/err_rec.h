/* AIX's error log. What is saved there is dropped. */
#pragma once

#define ERR_NAMESIZE 16
#define ERR_REC_MAX 2048
#define ERR_REC_SIZE sizeof(struct err_rec0)
#define ERR_REC(size) struct { unsigned int error_id; char resource_name[ERR_NAMESIZE]; char detail_data[size]; }

struct err_rec0 { unsigned int error_id; char resource_name[ERR_NAMESIZE]; };
struct err_rec { unsigned int error_id; char resource_name[ERR_NAMESIZE]; char detail_data[1]; };

extern void errsave(void *, unsigned int);
extern void errlast(void *, unsigned int);
