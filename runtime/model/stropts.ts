/**
 * The constants that processes pass to the stream head.
 *
 * @module
 */

export const I_NREAD = 0x5301;
export const I_PUSH = 0x5302;
export const I_POP = 0x5303;
export const I_LOOK = 0x5304;
export const I_FLUSH = 0x5305;
export const I_SRDOPT = 0x5306;
export const I_GRDOPT = 0x5307;
export const I_STR = 0x5308;
export const I_SETSIG = 0x5309;
export const I_GETSIG = 0x530a;
export const I_FIND = 0x530b;
export const I_LINK = 0x530c;
export const I_UNLINK = 0x530d;
export const I_RECVFD = 0x530e;
export const I_PEEK = 0x530f;
export const I_FDINSERT = 0x5310;
export const I_SENDFD = 0x5311;
export const I_SWROPT = 0x5313;
export const I_GWROPT = 0x5314;
export const I_LIST = 0x5315;
export const I_PLINK = 0x5316;
export const I_PUNLINK = 0x5317;
export const I_ANCHOR = 0x5318;
export const I_FLUSHBAND = 0x531c;
export const I_CKBAND = 0x531d;
export const I_GETBAND = 0x531e;
export const I_ATMARK = 0x531f;
export const I_SETCLTIME = 0x5320;
export const I_GETCLTIME = 0x5321;
export const I_CANPUT = 0x5322;
export const I_SERROPT = 0x5323;
export const I_GERROPT = 0x5324;

// Read modes.
export const RNORM = 0;
export const RMSGD = 1;
export const RMSGN = 2;
export const RPROTDAT = 4;
export const RPROTDIS = 8;
export const RPROTNORM = 0x10;

// Write modes.
export const SNDZERO = 1;
export const SNDPIPE = 2;

// Error modes.
export const RERRNORM = 1;
export const RERRNONPERSIST = 2;
export const WERRNORM = 4;
export const WERRNONPERSIST = 8;

// The getmsg and putmsg family.
export const RS_HIPRI = 1;
export const MSG_HIPRI = 1;
export const MSG_ANY = 2;
export const MSG_BAND = 4;
export const MORECTL = 1;
export const MOREDATA = 2;

export const ANYMARK = 1;
export const LASTMARK = 2;
export const MUXID_ALL = -1;

// poll
export const POLLIN = 0x1;
export const POLLPRI = 0x2;
export const POLLOUT = 0x4;
export const POLLWRNORM = POLLOUT;
export const POLLERR = 0x8;
export const POLLHUP = 0x10;
export const POLLNVAL = 0x20;
export const POLLRDNORM = 0x40;
export const POLLRDBAND = 0x80;
export const POLLWRBAND = 0x100;
export const POLLMSG = 0x200;

// I_SETSIG
export const S_INPUT = 0x1;
export const S_HIPRI = 0x2;
export const S_OUTPUT = 0x4;
export const S_WRNORM = S_OUTPUT;
export const S_MSG = 0x8;
export const S_ERROR = 0x10;
export const S_HANGUP = 0x20;
export const S_RDNORM = 0x40;
export const S_RDBAND = 0x80;
export const S_WRBAND = 0x100;
export const S_BANDURG = 0x200;

// The so_flags of an M_SETOPTS.
export const SO_READOPT = 0x1;
export const SO_WROFF = 0x2;
export const SO_MINPSZ = 0x4;
export const SO_MAXPSZ = 0x8;
export const SO_HIWAT = 0x10;
export const SO_LOWAT = 0x20;
export const SO_MREADON = 0x40;
export const SO_MREADOFF = 0x80;
export const SO_NDELON = 0x100;
export const SO_NDELOFF = 0x200;
export const SO_ISTTY = 0x400;
export const SO_ISNTTY = 0x800;
export const SO_TOSTOP = 0x1000;
export const SO_TONSTOP = 0x2000;
export const SO_BAND = 0x4000;
export const SO_DELIM = 0x8000;
export const SO_NODELIM = 0x10000;
export const SO_ERROPT = 0x40000;
export const SO_MAXBLK = 0x100000;

// Signals.
export const SIGHUP = 1;
export const SIGINT = 2;
export const SIGQUIT = 3;
export const SIGKILL = 9;
export const SIGPIPE = 13;
export const SIGALRM = 14;
export const SIGTERM = 15;
export const SIGUSR1 = 16;
export const SIGUSR2 = 17;
export const SIGURG = 21;
export const SIGPOLL = 22;

// The sad driver: its ioctls, and the commands of SAD_SAP.
export const SAD_SAP = 0x4401;
export const SAD_GAP = 0x4402;
export const SAD_VML = 0x4403;
export const SAP_CLEAR = 0;
export const SAP_ONE = 1;
export const SAP_RANGE = 2;
export const SAP_ALL = 3;
export const MAXAPUSH = 8;

// The strlog driver: each makes the stream a logger.
export const I_TRCLOG = 0x4c01;
export const I_ERRLOG = 0x4c02;
export const I_CONSLOG = 0x4c03;

/** Joins a stream of the loop driver to the one whose minor is the data, a 32-bit integer. */
export const LOOP_SET = 0x6c01;
/** Routes an upper stream of tmx to the link whose id is the data, a 32-bit integer. */
export const TMX_BIND = 0x7401;

/** Makes the test driver a provider. The data is a 32-bit integer: one of the next four, with any of the flags after them. */
export const QTEST_SET = 0x717401;
export const QTEST_DLPI = 1;
export const QTEST_COTS = 2;
export const QTEST_CLTS = 3;
export const QTEST_TERMINAL = 4;
/** It is bound and connected from the start; returns data; refuses what it may; answers from a timer. */
export const QTEST_READY = 0x10;
export const QTEST_LOOP = 0x20;
export const QTEST_FAILING = 0x40;
export const QTEST_LATE = 0x80;
/** Has that provider send an indication up. The data is one of the numbers below. */
export const QTEST_INDICATE = 0x717402;
export const QTEST_DATA = 0;
export const QTEST_EXPEDITED = 1;
export const QTEST_CALL = 2;
export const QTEST_RELEASE = 3;
export const QTEST_DISCONNECT = 4;
export const QTEST_ERROR = 5;
