/**
 * The utilities that C calls just as TypeScript does, with pointers in place of views.
 *
 * @module
 */
import type { Layout, View } from "../../../cpu/layout.ts";
import * as ddi from "../../ddi/mod.ts";
import { utility } from "../../ddi/utility.ts";
import { instances } from "../../instance.ts";
import type { AnyFunction } from "../../routine.ts";
import { Condition, Device, Lock, Message, Queue } from "../../structs.ts";
import type { Library, Routine, Space } from "../space.ts";
import { viewAt } from "./space.ts";

const LAYOUTS: Record<string, Layout<View> | undefined> = {
  q: Queue,
  m: Message,
  l: Lock,
  c: Condition,
  d: Device,
};

/** Utilities by their parameters: a queue, message, lock, condition, device, or plain word. */
const SIGNATURES: Record<string, (keyof typeof ddi)[]> = {
  "": ["splstr"],
  w: ["untimeout", "unbufcall", "splx", "wakeup", "delay", "get_sleep_lock", "drv_usectohz"],
  ww: ["allocb", "testb", "kmem_alloc", "kmem_zalloc", "kmem_free", "sleep"],
  www: ["timeout", "esbbcall"],
  wwww: ["bufcall"],
  m: ["freeb", "freemsg", "dupb", "dupmsg", "copyb", "copymsg", "unlinkb", "msgdsize", "msgsize"],
  mw: ["adjmsg", "pullupmsg", "msgpullup"],
  mm: ["linkb", "rmvb"],
  q: [
    ...["getq", "qsize", "qenable", "noenable", "enableok", "canenable", "canput"] as const,
    ...["canputnext", "RD", "WR", "OTHERQ", "backq", "SAMESTR", "freezestr"] as const,
    ...["unfreezestr", "qprocson", "qprocsoff", "qwait", "qwait_sig"] as const,
  ],
  qm: ["putq", "putbq", "rmvq", "put", "putnext", "qreply"],
  qmm: ["insq"],
  qmww: ["qwriter"],
  qw: ["flushq", "bcanput", "bcanputnext", "putctl", "putnextctl", "quntimeout", "qunbufcall"],
  qww: ["flushband", "putctl1", "putnextctl1", "mi_bufcall"],
  qwww: ["putctl2", "putnextctl2", "qtimeout", "strqset"],
  qwwww: ["qbufcall"],
  wq: ["mi_close_comm"],
  wqmw: ["streams_put"],
  wwqdww: ["mi_open_comm"],
  l: [
    ...["simple_lock_init", "simple_lock", "simple_lock_try", "simple_unlock"] as const,
    ...["lock_mine", "lock_free", "initlock", "spinlock", "cspinlock", "spinunlock"] as const,
    ...["mutex_enter", "mutex_tryenter", "mutex_exit", "mutex_owned", "mutex_destroy"] as const,
    ...["rw_init", "rw_exit", "rw_downgrade", "rw_tryupgrade", "rw_read_locked"] as const,
    "rw_destroy",
  ],
  lw: ["rw_enter", "rw_tryenter"],
  wl: ["disable_lock", "unlock_enable"],
  cl: ["cv_wait", "cv_wait_sig"],
  clw: ["cv_timedwait", "cv_timedwait_sig"],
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

const firstInstance = utility(
  "mi_first_ptr",
  (list: number): number => instances().find((each) => each.miList === list)?.miData ?? 0,
);

const nextInstance = utility("mi_next_ptr", (data: number): number => {
  const all = instances().filter((each) => each.miList !== 0);
  const at = all.findIndex((each) => each.miData === data);
  return all.find((each, index) => index > at && each.miList === all[at]?.miList)?.miData ?? 0;
});

/** The STREAMS utilities, locks and callouts. */
export function streamsRoutines(space: Space): Library {
  const library: Library = {};
  for (const [signature, names] of Object.entries(SIGNATURES)) {
    for (const name of names) library[name] = bind(signature, ddi[name] as AnyFunction);
  }
  const esballoc: Routine = (base, size, priority, frtn) =>
    ddi.esballoc(base, size, priority, {
      free_func: space.load(frtn),
      free_arg: space.load(frtn + 4),
    });
  return {
    ...library,
    esballoc,
    desballoc: esballoc,
    strqget(q, what, band, result): number {
      const { error, value } = ddi.strqget(viewAt(Queue, q), what, band);
      if (error === 0) space.store(result, value);
      return error;
    },
    mi_first_ptr: (list) => firstInstance(list),
    mi_next_ptr: (data) => nextInstance(data),
    streams_timeout: library.timeout,
    streams_untimeout: library.untimeout,
    streams_get_sleep_lock: library.get_sleep_lock,
    itimeout: library.timeout,
    qassociate: () => 0,
  };
}
