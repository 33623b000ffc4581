import * as errno from "../../model/errno.ts";

/** Error numbers that modules use and the kernel does not, with their System V values. */
export const MORE_ERRNOS: Readonly<Record<string, number>> = {
  ENOEXEC: 8,
  ECHILD: 10,
  ENOTBLK: 15,
  EXDEV: 18,
  ENOTDIR: 20,
  EISDIR: 21,
  EFBIG: 27,
  ESPIPE: 29,
  EROFS: 30,
  EDOM: 33,
  ENOMSG: 35,
  EIDRM: 36,
  ECHRNG: 37,
  EUNATCH: 42,
  EDEADLK: 45,
  ENOLCK: 46,
  ECANCELED: 47,
  ENOTSUP: 48,
  ENONET: 64,
  ENOPKG: 65,
  ENOLINK: 67,
  ECOMM: 70,
  ENAMETOOLONG: 78,
  EBADFD: 81,
  EILSEQ: 88,
  ENOSYS: 89,
  ELOOP: 90,
  ERESTART: 91,
  ESTRPIPE: 92,
  ENOTSOCK: 95,
  EDESTADDRREQ: 96,
  EMSGSIZE: 97,
  EPROTOTYPE: 98,
  ENOPROTOOPT: 99,
  EPROTONOSUPPORT: 120,
  EOPNOTSUPP: 122,
  EAFNOSUPPORT: 124,
  EADDRINUSE: 125,
  EADDRNOTAVAIL: 126,
  ENETDOWN: 127,
  ENETUNREACH: 128,
  ENETRESET: 129,
  ECONNABORTED: 130,
  ECONNRESET: 131,
  ENOBUFS: 132,
  EISCONN: 133,
  ENOTCONN: 134,
  ESHUTDOWN: 143,
  ETIMEDOUT: 145,
  ECONNREFUSED: 146,
  EHOSTDOWN: 147,
  EHOSTUNREACH: 148,
  EALREADY: 149,
  EINPROGRESS: 150,
};

const DESCRIPTIONS: Readonly<Record<string, string>> = {
  EPERM: "Operation not permitted",
  ENOENT: "No such file or directory",
  EINTR: "Interrupted system call",
  EIO: "I/O error",
  ENXIO: "No such device or address",
  EBADF: "Bad file number",
  EAGAIN: "Resource temporarily unavailable",
  ENOMEM: "Not enough space",
  EACCES: "Permission denied",
  EFAULT: "Bad address",
  EBUSY: "Device busy",
  EEXIST: "File exists",
  ENODEV: "No such device",
  EINVAL: "Invalid argument",
  EMFILE: "Too many open files",
  ENOTTY: "Inappropriate ioctl for device",
  ENOSPC: "No space left on device",
  EPIPE: "Broken pipe",
  ERANGE: "Result too large",
  ENOSTR: "Not a stream device",
  ENODATA: "No data available",
  ETIME: "Timer expired",
  ENOSR: "Out of stream resources",
  EPROTO: "Protocol error",
  EBADMSG: "Not a data message",
};

/** The name of an error number, such as `EINVAL`. */
export function errorName(number: number): string {
  const names = Object.entries({ ...errno, ...MORE_ERRNOS });
  return names.find(([, value]) => value === number)?.[0] ?? `error ${number}`;
}

/** What `strerror` says. */
export function describeError(number: number): string {
  return DESCRIPTIONS[errorName(number)] ?? errorName(number);
}
