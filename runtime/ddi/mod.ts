/**
 * Every utility that a module can call.
 *
 * @module
 */
export { racy } from "../guards/access.ts";
export * from "./aix.ts";
export * from "./barriers.ts";
export * from "./bytes.ts";
export * from "./callouts.ts";
export * from "./diagnostics.ts";
export * from "./forwarding.ts";
export * from "./hpux.ts";
export * from "./interrupts.ts";
export * from "./ioctls.ts";
export * from "./kmem.ts";
export * from "./locks.ts";
export {
  adjmsg,
  allocb,
  copyb,
  copymsg,
  datamsg,
  desballoc,
  dupb,
  dupmsg,
  esballoc,
  freeb,
  freemsg,
  linkb,
  msgdsize,
  msgpullup,
  msgsize,
  pcmsg,
  pullupmsg,
  rmvb,
  testb,
  unlinkb,
} from "./messages.ts";
export * from "./mi.ts";
export * from "./perimeters.ts";
export {
  backq,
  canenable,
  enableok,
  flushband,
  flushq,
  getq,
  insq,
  noenable,
  OTHERQ,
  putbq,
  putq,
  qenable,
  qsize,
  RD,
  rmvq,
  SAMESTR,
  strqget,
  strqset,
  WR,
} from "./queues.ts";
export * from "./sending.ts";
export * from "./sleeping.ts";
export * from "./strlog.ts";
export * from "./taskq.ts";
export * from "./threads.ts";
export * from "./timers.ts";
export * from "./weld.ts";
export type { Callback } from "./utility.ts";
export { Wake } from "../os/process.ts";
