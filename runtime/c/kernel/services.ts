/**
 * The kernel's general services: the console, copying and device numbers.
 *
 * @module
 */
import type { View } from "../../../cpu/layout.ts";
import { deriveSeed } from "../../../cpu/random.ts";
import { control, local } from "../../../cpu/state.ts";
import { WORD_BYTES } from "../../../cpu/words.ts";
import { utility } from "../../ddi/utility.ts";
import { checkUserContext } from "../../guards/context_rules.ts";
import { Effect } from "../../model/effects.ts";
import { EINVAL, ENXIO, ERANGE } from "../../model/errno.ts";
import { hasProcess, running } from "../../model/frame.ts";
import { kernel } from "../../model/kernel_structs.ts";
import { settings } from "../../model/settings.ts";
import { Credentials, IOC_ILP32, IOC_NATIVE } from "../../model/structs.ts";
import { decodeText } from "../../model/user_file.ts";
import { callerModel } from "../../os/process.ts";
import { format } from "../library/format.ts";
import { IoVec, Uio } from "../library/kernel_structs.ts";
import { qsort, stringToLong } from "../library/strings.ts";
import {
  type AddressSpace,
  ArgumentList,
  type Library,
  type Routine,
  variadic,
} from "../wasm/address_space.ts";
import type { CallBack } from "./allocators.ts";
import { seconds, ticks } from "./clock.ts";
import { callerCredentials, callerPid } from "./credentials.ts";
import { withEffects } from "./streams.ts";
import { THREAD_VARIABLES } from "./threads.ts";
import * as c from "../../model/constants.ts";
import * as ddi from "../../ddi/mod.ts";

const MICROSECONDS_PER_TICK = 1e6 / c.HZ;
const CE_IGNORE = 4;
const FKIOCTL = 1 << 31;
const DATAMODEL_MASK = 0x0ff00000;
const UIO_READ = 0;
/** The parameters of drv_getparm that have a value here, as <sys/ddi.h> numbers them. */
const LBOLT = 4;
const TIME = 5;
const PPID = 6;
const UCRED = 16;

/** Nothing is ever paged out here, but pinning may have to wait for a page. */
const pin = utility("pincode", (): void => checkUserContext());

/** The routines of <sys/systm.h>, <sys/ddi.h> and <sys/syslog.h>. */
export function serviceRoutines(space: AddressSpace, callBack: CallBack): Library {
  /** The bytes depend only on how far the run has got, so a replay gets the same. */
  function fillRandom(buffer: number, size: number): void {
    const bytes = space.writing(buffer, size);
    bytes.forEach((_, index) => bytes[index] = deriveSeed(control.step, index));
  }
  /** Counts from 1 to the highest bit of what is picked from a long. */
  const highestBit = (pick: (value: bigint) => bigint): Routine =>
    variadic(space, (list) => {
      const value = BigInt.asUintN(8 * WORD_BYTES, pick(list.long()));
      return value === 0n ? 0 : value.toString(2).length;
    });
  return {
    ...consoleRoutines(space),
    ...copyRoutines(),
    getmajor: (dev) => dev >>> 16,
    getemajor: (dev) => dev >>> 16,
    getminor: (dev) => dev & 0xffff,
    geteminor: (dev) => dev & 0xffff,
    makedevice: (major, minor) => major << 16 | minor & 0xffff,
    major: (dev) => dev >>> 16,
    minor: (dev) => dev & 0xffff,
    makedev: (major, minor) => major << 16 | minor & 0xffff,
    min: (a, b) => Math.min(a, b),
    max: (a, b) => Math.max(a, b),
    highbit: highestBit((value) => value),
    ddi_fls: highestBit((value) => value),
    ddi_ffs: highestBit((value) => value & -value),
    ddi_strtol: toLong(space, true),
    ddi_strtoul: toLong(space, false),
    qsort: (base, count, size, compare) =>
      qsort(space, [base, count, size], (a, b) => callBack(compare, a, b)),
    nodev: () => ENXIO,
    nulldev: () => 0,
    pincode: pin,
    unpincode: pin,
    pin,
    unpin: pin,
    random_get_bytes: fillRandom,
    random_get_pseudo_bytes: fillRandom,
    datamsg: (type) => ddi.datamsg(type),
    cmpdev: (dev) => dev >>> 24 !== 0 || dev & 0xff00 ? -1 : dev >>> 8 | dev & 0xff,
    expdev: (dev) => (dev & 0xff00) << 8 | dev & 0xff,
    ddi_can_receive_sig: () => hasProcess(running.frame!.context),
    servicing_interrupt: () => local.cpu.top!.level > 0,
    ddi_model_convert_from: (flags) =>
      (flags & DATAMODEL_MASK) === IOC_ILP32 && IOC_NATIVE !== IOC_ILP32 ? IOC_ILP32 : 0,
    get_udatamodel: () => hasProcess(running.frame!.context) ? callerModel() : IOC_NATIVE,
    drv_getparm(parameter, result): number {
      if (parameter === LBOLT) space.storeLong(result, ticks());
      else if (parameter === TIME) space.storeLong(result, seconds());
      else if (parameter === UCRED) space.storePointer(result, callerCredentials());
      else if (parameter !== PPID) return -1;
      else if (settings.platform.name === "solaris") space.store(result, callerPid());
      else space.storeLong(result, callerPid());
      return 0;
    },
    // It counts terminal traffic for sar, which nobody runs here.
    drv_setparm: () => 0,
  };
}

function toLong(space: AddressSpace, isSigned: boolean): Routine {
  return (string, end, base, result) => {
    const { value, length, overflows } = stringToLong(space, [string, end, base], isSigned);
    if (length === 0 || overflows) return overflows ? ERANGE : EINVAL;
    space.storeLong(result, value);
    return 0;
  };
}

function consoleRoutines(space: AddressSpace): Library {
  const text = (pattern: number, list: ArgumentList): string =>
    decodeText(format(space, pattern, list));
  function report(level: number, pattern: number, list: ArgumentList): void {
    // A first character of !, ^ or ? only chooses between the console and the log.
    if (level !== CE_IGNORE) ddi.cmn_err(level, text(pattern, list).replace(/^[!^?]/, ""));
  }
  const printf = variadic(space, (list) => ddi.cmn_err(c.CE_CONT, text(list.int(), list)));
  const assfail: Routine = (condition) => ddi.ASSERT(false, space.text(condition));
  /** For the routines whose first argument only says where the text goes. */
  const log = variadic(
    space,
    (list) => (list.int(), ddi.cmn_err(c.CE_CONT, text(list.int(), list))),
  );
  const saveError: Routine = (record, size) => void space.reading(record, size);
  return {
    errsave: saveError,
    errlast: saveError,
    bsdlog: log,
    log,
    printf,
    uprintf: printf,
    msg_printf: printf,
    prom_printf: printf,
    vprintf: (pattern, list) =>
      ddi.cmn_err(c.CE_CONT, text(pattern, new ArgumentList(space, list))),
    cmn_err: variadic(space, (list) => report(list.int(), list.int(), list)),
    strlog: variadic(space, (list) => {
      const [mid, sid, level, flags] = [list.int(), list.int(), list.int(), list.int()];
      return ddi.strlog(mid, sid, level, flags, text(list.int(), list));
    }),
    panic: variadic(space, (list) => ddi.panic(text(list.int(), list).trim())),
    ...withEffects(Effect.Complains, {
      assfail,
      assfail3: assfail,
      vcmn_err: (level, pattern, list) => report(level, pattern, new ArgumentList(space, list)),
    }),
  };
}

function copyRoutines(): Library {
  const kernelOr = (forUser: typeof ddi.copyin): Routine => (from, to, size, mode) =>
    mode & FKIOCTL ? ddi.bcopy(from, to, size) : forUser(from, to, size) && -1;
  return {
    ddi_copyin: kernelOr(ddi.copyin),
    ddi_copyout: kernelOr(ddi.copyout),
    uiomove(buffer, size, direction, address): number {
      const uio = Uio.at(address);
      while (size > 0 && uio.uio_resid > 0 && uio.uio_iovcnt > 0) {
        const vector = IoVec.at(uio.uio_iov);
        const [base, part] = [vector.iov_base, Math.min(size, vector.iov_len)];
        if (direction === UIO_READ) ddi.bcopy(buffer, base, part);
        else ddi.bcopy(base, buffer, part);
        vector.iov_base += part;
        uio.uio_offset += part;
        vector.iov_len -= part;
        uio.uio_resid -= part;
        [buffer, size] = [buffer + part, size - part];
        if (vector.iov_len > 0) continue;
        uio.uio_iov += IoVec.size;
        uio.uio_iovcnt--;
      }
      return 0;
    },
  };
}

/** The kernel's variables that C may name, each with its value at the time of a read. */
export const VARIABLES: Readonly<Record<string, () => number | View>> = {
  ...THREAD_VARIABLES,
  hz: () => c.HZ,
  msec_per_tick: () => MICROSECONDS_PER_TICK / 1000,
  tick_per_msec: () => Math.floor(c.HZ / 1000),
  usec_per_tick: () => MICROSECONDS_PER_TICK,
  nsec_per_tick: () => 1000 * MICROSECONDS_PER_TICK,
  lbolt: ticks,
  lbolt64: ticks,
  ticks_since_boot: ticks,
  time: () => Math.floor(control.now / c.HZ),
  ncpus: () => local.cpuCount,
  kcred: () => Credentials.at(kernel.credentials),
  strmsgsz: () => settings.platform.strmsgsz,
  strctlsz: () => settings.platform.strctlsz,
  nstrpush: () => settings.platform.pushLimit,
  kernel_heap: () => 0,
  pinned_heap: () => 0,
  panicstr: () => 0,
  quiesce_active: () => 0,
};
