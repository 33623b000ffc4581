/**
 * The STREAMS constants. Every platform uses HP-UX's values, so that flags read as strdb shows them.
 *
 * @module
 */

// Ordinary message types.
export const M_DATA = 0x00;
export const M_PROTO = 0x01;
export const M_BREAK = 0x08;
export const M_PASSFP = 0x09;
export const M_SIG = 0x0b;
export const M_DELAY = 0x0c;
export const M_CTL = 0x0d;
export const M_IOCTL = 0x0e;
export const M_SETOPTS = 0x10;
export const M_RSE = 0x11;

// High-priority message types: those from QPCTL up.
export const QPCTL = 0x80;
export const M_IOCACK = 0x81;
export const M_IOCNAK = 0x82;
export const M_PCPROTO = 0x83;
export const M_PCSIG = 0x84;
export const M_FLUSH = 0x86;
export const M_STOP = 0x87;
export const M_START = 0x88;
export const M_HANGUP = 0x89;
export const M_ERROR = 0x8a;
export const M_READ = 0x8b;
export const M_HPDATA = 0x8c;
export const M_COPYIN = 0x8d;
export const M_COPYOUT = 0x8e;
export const M_IOCDATA = 0x8f;
export const M_PCRSE = 0x90;
export const M_STOPI = 0x91;
export const M_STARTI = 0x92;
export const M_NOTIFY = 0x93;
export const M_UNHANGUP = 0x94;

// b_flag
export const MSGMARK = 1;
export const MSGNOLOOP = 2;
export const MSGDELIM = 4;

// q_flag
export const QREADR = 0x1;
export const QNOENB = 0x2;
export const QFULL = 0x4;
export const QWANTR = 0x8;
export const QWANTW = 0x10;
export const QUSE = 0x20;
export const QENAB = 0x40;
export const QBACK = 0x80;
export const QOLD = 0x100;
export const QSYNCH = 0x1000;
export const QSAFE = 0x2000;
export const QWELDED = 0x4000;

// qb_flag
export const QB_FULL = 1;
export const QB_WANTW = 2;
export const QB_BACK = 4;

// Fields for strqget and strqset.
export const QHIWAT = 0;
export const QLOWAT = 1;
export const QMAXPSZ = 2;
export const QMINPSZ = 3;
export const QCOUNT = 4;
export const QFIRST = 5;
export const QLAST = 6;
export const QFLAG = 7;

// Allocation.
export const BPRI_LO = 1;
export const BPRI_MED = 2;
export const BPRI_HI = 3;
export const KM_SLEEP = 0;
export const KM_NOSLEEP = 1;

// The sflag of an open routine, and what an SVR3 one returns when it fails.
export const DEVOPEN = 0;
export const MODOPEN = 1;
export const CLONEOPEN = 2;
export const OPENFAIL = -1;

// The flag of an open or close routine.
export const FREAD = 0x1;
export const FWRITE = 0x2;
export const FNDELAY = 0x4;
export const FNONBLOCK = 0x80;

// The flags of open(2).
export const O_RDONLY = 0;
export const O_WRONLY = 1;
export const O_RDWR = 2;
export const O_NDELAY = 0x4;
export const O_NONBLOCK = 0x80;

// flushq and flushband.
export const FLUSHDATA = 0;
export const FLUSHALL = 1;

// The first byte of an M_FLUSH.
export const FLUSHR = 1;
export const FLUSHW = 2;
export const FLUSHRW = 3;
export const FLUSHBAND = 4;

export const INFPSZ = -1;
export const TRANSPARENT = 0xffffffff;
export const NOERROR = 255;
export const FMNAMESZ = 8;
/** Clock ticks in a second. */
export const HZ = 100;

// Synchronisation levels.
export const SQLVL_DEFAULT = 0;
export const SQLVL_GLOBAL = 1;
export const SQLVL_ELSEWHERE = 2;
export const SQLVL_MODULE = 3;
export const SQLVL_QUEUEPAIR = 4;
export const SQLVL_QUEUE = 5;
export const SQLVL_NOP = 6;
export const SQLVL_NOSYNC = SQLVL_NOP;

// The commands of AIX's str_install.
export const STR_LOAD_DEV = 1;
export const STR_UNLOAD_DEV = 2;
export const STR_LOAD_MOD = 3;
export const STR_UNLOAD_MOD = 4;

// AIX install flags.
export const STR_OLD_OPEN = 0;
export const STR_NEW_OPEN = 0x100;
export const STR_QSAFETY = 0x200;
export const STR_MPSAFE = 0x400;
export const STR_PERSTREAM = 0x800;
export const STR_Q_NOTTOSPEC = 0x1000;
export const STR_64BIT = 0x2000;
export const STR_NEWCLONING = 0x4000;

// HP-UX install flags.
export const STR_IS_DEVICE = 0x1;
export const STR_IS_MODULE = 0x2;
export const MGR_IS_MP = 0x8;
export const STR_SYSV4_OPEN = 0x100;
export const STR_MP_OPEN_CLOSE = 0x1000;

// Solaris install flags. Their values overlap no other platform's.
export const D_NEW = 0;
export const D_MP = 0x10000;
export const D_MTPERQ = 0x20000;
export const D_MTQPAIR = 0x40000;
export const D_MTPERMOD = 0x80000;
export const D_MTOUTPERIM = 0x100000;
export const D_MTPUTSHARED = 0x200000;
export const D_MTOCEXCL = 0x400000;
/** With D_MTPUTSHARED, these let open and close, callbacks and service procedures share too. */
export const _D_MTOCSHARED = 0x800000;
export const _D_MTCBSHARED = 0x1000000;
export const _D_MTSVCSHARED = 0x2000000;
/** The module has qi_rwp routines. Only sockets call them, so here every message goes to put. */
export const D_SYNCSTR = 0x4000000;

// qwriter
export const PERIM_INNER = 1;
export const PERIM_OUTER = 2;

// Reader-writer locks.
export const RW_WRITER = 0;
export const RW_READER = 1;

// Interrupt levels. An interrupt runs only on a CPU whose level is below its own.
export const INTBASE = 0;
export const INTOFFL3 = 1;
export const INTTIMER = 2;
export const SPLSTR = 5;
export const INTMAX = 7;

/** Or'ed into the priority of a sleep that a signal may end. */
export const PCATCH = 0x100;

// cmn_err
export const CE_CONT = 0;
export const CE_NOTE = 1;
export const CE_WARN = 2;
export const CE_PANIC = 3;
