/* Interrupt levels. */
#pragma once
#include <sys/types.h>
#include <qsafe/constants.h>

#pragma qsafe shared
#define INTIODONE INTOFFL3
#define INTOFFL2 INTOFFL3
#define INTOFFL1 INTOFFL3
#define INTOFFL0 INTOFFL3
#define INTCLASS3 SPLSTR
#define INTCLASS2 SPLSTR
#define INTCLASS1 SPLSTR
#define INTCLASS0 SPLSTR
#define PL_IMP SPLSTR
#define plbase INTBASE
#define pltimeout INTTIMER
#define plstr SPLSTR
#define plhi INTMAX
#define invpl (-1)
#define ipltospl(level) (level)
#pragma qsafe end

extern int splstr(void);
extern int splx(int);
extern int spl0(void);
extern int spl1(void);
extern int spl2(void);
extern int spl3(void);
extern int spl4(void);
extern int spl5(void);
extern int spl6(void);
extern int spl7(void);
extern int splhi(void);
extern int splhigh(void);
extern int splimp(void);
extern int splnet(void);
extern int spltty(void);
extern int i_disable(int);
extern void i_enable(int);
