/**
 * The utilities that C calls just as TypeScript does, with pointers in place of views.
 *
 * @module
 */
import type { Layout, View } from "../../../cpu/layout.ts";
import { declared, utility } from "../../ddi/utility.ts";
import { checkQueue } from "../../guards/validate.ts";
import { complain } from "../../model/complaint.ts";
import { QFIRST, QFLAG, QLAST } from "../../model/constants.ts";
import { running, who } from "../../model/frame.ts";
import type { AnyFunction } from "../../model/routine.ts";
import { settings } from "../../model/settings.ts";
import { Condition, Device, FreeRoutine, Lock, Message, Queue } from "../../model/structs.ts";
import type { AddressSpace, Library, Routine } from "../wasm/address_space.ts";
import { viewAt } from "./kernel_memory.ts";
import * as ddi from "../../ddi/mod.ts";

const LAYOUTS: Record<string, Layout<View> | undefined> = {
  q: Queue,
  m: Message,
  l: Lock,
  c: Condition,
  d: Device,
  f: FreeRoutine,
};

/** Utilities by their parameters: a queue, message, lock, condition, device, frtn_t or plain word. */
const SIGNATURES: Record<string, string> = {
  "": "splstr",
  w: "untimeout streams_untimeout unbufcall splx wakeup delay get_sleep_lock " +
    "drv_usectohz mkiocb mi_first_ptr mi_next_ptr",
  ww: "allocb testb kmem_alloc kmem_zalloc kmem_free sleep",
  www: "timeout esbbcall copyin copyout",
  wwwf: "esballoc desballoc",
  wwww: "bufcall itimeout LOCK_ALLOC",
  m: "freeb freemsg dupb dupmsg copyb copymsg unlinkb msgdsize msgsize",
  mw: "adjmsg pullupmsg msgpullup miocpullup mcopymsg",
  mwww: "mcopyin",
  mwwwm: "mcopyout",
  mm: "linkb rmvb",
  mmww: "mioc2ack",
  q: "getq qsize qenable noenable enableok canenable canput canputnext RD WR OTHERQ backq " +
    "SAMESTR freezestr unfreezestr qprocson qprocsoff qwait qwait_sig claimstr releasestr",
  qm: "putq putbq rmvq put putnext qreply",
  qmm: "insq",
  qmw: "merror",
  qmww: "qwriter miocack miocnak",
  qmwww: "mexchange",
  qw: "flushq bcanput bcanputnext putctl putnextctl quntimeout qunbufcall",
  qww: "flushband putctl1 putnextctl1 mi_bufcall",
  qwww: "putctl2 putnextctl2 qtimeout strqset",
  qwwww: "qbufcall",
  qqqqwwq: "weldq unweldq",
  wq: "mi_close_comm",
  wqmw: "streams_put",
  wwqdww: "mi_open_comm",
  l: "simple_lock_init simple_lock simple_lock_try simple_unlock lock_alloc lock_init " +
    "lock_done lock_mine lock_free initlock spinlock cspinlock spinunlock LOCK " +
    "TRYLOCK UNLOCK LOCK_DEALLOC mutex_tryenter mutex_exit mutex_owned " +
    "mutex_destroy rw_init rw_exit rw_downgrade rw_tryupgrade rw_read_locked rw_destroy",
  lw: "rw_tryenter",
  wl: "disable_lock unlock_enable",
  wwwwl: "streams_mpsleep",
  cl: "cv_wait cv_wait_sig",
  clw: "cv_timedwait cv_timedwait_sig",
};

/** Makes a C routine of a function that takes views. */
export function bind(signature: string, call: AnyFunction): Routine {
  const layouts = [...signature].map((letter) => LAYOUTS[letter]);
  const argument = (index: number, word: number): unknown => {
    const layout = layouts[index];
    return layout ? viewAt(layout, word) : word;
  };
  if (layouts.length === 1) return ((a: number) => call(argument(0, a))) as Routine;
  if (layouts.length === 2) {
    return ((a: number, b: number) => call(argument(0, a), argument(1, b))) as Routine;
  }
  return ((...words: number[]) =>
    call(...layouts.map((_, index) => argument(index, words[index])))) as Routine;
}

/** Declares routines that only C can call, and that are made of utilities. */
export function withEffects(effects: number, routines: Library): Library {
  return Object.fromEntries(
    Object.entries(routines).map(([name, routine]) => [name, declared(name, routine, { effects })]),
  );
}

const checkDirectCall = utility("put", (q: Queue | null): void => {
  checkQueue(q);
  const own = running.frame!.queue;
  if (own?.instance === q.instance) return;
  // Another stream of the same module may be inside the same perimeter, or in none.
  if (own?.instance.module === q.instance.module && own.syncq === q.syncq) return;
  complain("queue-misuse", `${who()} calls another module's procedure through q_qinfo`, {
    notes: ["The call goes round that module's perimeter."],
    help: "call put, putnext or qenable",
  });
});

/** The STREAMS utilities, locks and callouts. */
export function streamsRoutines(space: AddressSpace): Library {
  const library: Library = {};
  for (const [signature, names] of Object.entries(SIGNATURES)) {
    for (const name of names.split(" ")) {
      library[name] = bind(signature, ddi[name as keyof typeof ddi] as AnyFunction);
    }
  }
  return {
    ...library,
    strqget(q, what, band, result): number {
      const { error, value } = ddi.strqget(viewAt(Queue, q), what, band);
      if (error !== 0) return error;
      if (what === QFIRST || what === QLAST) space.storePointer(result, value);
      else if (what === QFLAG && settings.platform.name === "solaris") space.store(result, value);
      else space.storeLong(result, value);
      return 0;
    },
    __qsafe_direct_call: bind("q", checkDirectCall),
    streams_timeout: library.timeout,
    streams_get_sleep_lock: library.get_sleep_lock,
  };
}
