/**
 * Solaris's kernel statistics. A reader may call a kstat's ks_update at any time from kstat_install
 * to kstat_delete. It is called at both ends of that time, where the state that it needs is most
 * likely to be missing, and whenever a workload asks. Statistics are commonly read with no lock, so
 * its races are not reported.
 *
 * @module
 */
import { address, unwatchedStruct, type ViewOf } from "../../../cpu/layout.ts";
import { utility } from "../../ddi/utility.ts";
import { findHold } from "../../guards/context_rules.ts";
import { BlockKind, create } from "../../memory/heap.ts";
import { KM_NOSLEEP } from "../../model/constants.ts";
import { emit } from "../../model/events.ts";
import { hasProcess, running } from "../../model/frame.ts";
import { findRoutine } from "../../model/routine.ts";
import { Lock } from "../../model/structs.ts";
import type { Library } from "../wasm/address_space.ts";
import { stop } from "../wasm/stop.ts";
import { callInProcess, Client, clientsOf, delist, enlist, forEach, servers } from "./callers.ts";
import type { Caller } from "./library.ts";
import { enterMutex } from "./locks.ts";
import * as ddi from "../../ddi/mod.ts";

// The offsets in a kstat_t, which is laid out as in a 32-bit Solaris kernel.
const KS_MODULE = 16;
const KS_INSTANCE = 48;
const KS_NAME = 52;
const KS_TYPE = 83;
const KS_CLASS = 84;
const KS_FLAGS = 115;
const KS_DATA = 116;
const KS_UPDATE = 136;
const KS_LOCK = 148;
const KSTAT_BYTES = 152;

const KSTAT_STRLEN = 31;
const KSTAT_FLAG_VIRTUAL = 0x1;
const KSTAT_FLAG_INVALID = 0x20;
const KSTAT_READ = 0;
/** The size of a record of each type: raw, named, interrupt, I/O and timer. */
const RECORD_BYTES = [1, 48, 20, 80, 80];
/** The offset of the value in a kstat_named_t. */
const NAMED_VALUE = 32;

/** What the readers of a kstat go through. It outlasts the kstat, since one may be waiting for it. */
const Gate = unwatchedStruct("kstat_gate", { lock: Lock, kstat: address });

const openGate = utility("kstat_install", (kstat: number): void => {
  const gate = Object.assign(create(Gate, BlockKind.Static), { kstat });
  enlist(gate.addr, Client.Kstat);
  emit.Publish({ key: gate.addr });
});

const closeGate = utility("kstat_delete", (kstat: number): ViewOf<typeof Gate> | undefined => {
  const gate = clientsOf(Client.Kstat).map((each) => Gate.at(each)).find((each) =>
    each.kstat === kstat
  );
  if (gate) delist(gate.addr);
  return gate;
});

/** The routines of <sys/kstat.h>. */
export function kstatRoutines({ space, callBack, uses }: Caller): Library {
  const setString = (to: number, from: number): void =>
    space.storeString(to, space.string(from, KSTAT_STRLEN - 1));
  const flagsOf = (kstat: number): Uint8Array => space.writing(kstat + KS_FLAGS, 1);

  function createKstat(...words: number[]): number {
    const [module, instance, name, kstatClass, type, count, flags] = words;
    if (!(type in RECORD_BYTES)) return 0;
    const bytes = count * RECORD_BYTES[type];
    const isVirtual = (flags & KSTAT_FLAG_VIRTUAL) !== 0;
    const kstat = ddi.kmem_zalloc(KSTAT_BYTES + (isVirtual ? 0 : bytes), KM_NOSLEEP);
    if (kstat === 0) return 0;
    setString(kstat + KS_MODULE, module);
    setString(kstat + KS_NAME, name || module);
    setString(kstat + KS_CLASS, kstatClass);
    space.u8[kstat + KS_TYPE] = type;
    space.u8[kstat + KS_FLAGS] = flags | KSTAT_FLAG_INVALID;
    space.i32[kstat + KS_INSTANCE >> 2] = instance;
    space.i32.set([isVirtual ? 0 : kstat + KSTAT_BYTES, count, bytes], kstat + KS_DATA >> 2);
    return kstat;
  }

  /** Does what a reader would. An update routine may sleep, so only a process can stand in for one. */
  function read(kstat: number): void {
    const update = space.load(kstat + KS_UPDATE);
    if (update === 0 || !hasProcess(running.frame!.context)) return;
    const lock = space.load(kstat + KS_LOCK);
    if (lock !== 0) ddi.mutex_enter(Lock.at(lock));
    ddi.racy(() => callBack(update, kstat, KSTAT_READ));
    if (lock !== 0) ddi.mutex_exit(Lock.at(lock));
  }

  /** A reader that comes while traffic runs. It holds the gate for which kstat_delete waits. */
  async function visit(gate: number): Promise<void> {
    const { lock, kstat } = Gate.at(gate);
    const update = findRoutine(space.peek(kstat + KS_UPDATE, 4));
    if (update === undefined) return;
    async function callSleeping(): Promise<void> {
      await enterMutex(lock.addr);
      if (clientsOf(Client.Kstat).includes(gate)) {
        const own = space.peek(kstat + KS_LOCK, 4);
        if (own !== 0) await enterMutex(own);
        running.frame!.racy++;
        await update!.callSleeping!(kstat, KSTAT_READ);
        running.frame!.racy--;
        if (own !== 0) ddi.mutex_exit(Lock.at(own));
      }
      ddi.mutex_exit(lock);
    }
    emit.Observe({ key: gate });
    await callInProcess({ ...update, callSleeping }, []);
  }

  if (uses.routine("kstat_install")) servers.set("kstat", forEach(Client.Kstat, visit));
  return {
    kstat_create: createKstat,
    kstat_create_zone: createKstat,
    kstat_set_string: setString,
    kstat_named_init(named, name, type): void {
      setString(named, name);
      space.writing(named + KSTAT_STRLEN, 1)[0] = type;
    },
    kstat_named_setstr(named, string): void {
      space.store(named + NAMED_VALUE, string);
      space.store(named + NAMED_VALUE + 8, string && space.string(string).length + 1);
    },
    kstat_install(kstat): void {
      flagsOf(kstat)[0] &= ~KSTAT_FLAG_INVALID;
      // A real reader would wait for the caller's locks. kstat_delete, though, waits for the reader.
      if (findHold(() => true) === undefined) read(kstat);
      if (space.peek(kstat + KS_UPDATE, 4) !== 0) openGate(kstat);
    },
    kstat_delete(kstat): void {
      if (kstat === 0) return;
      const isInstalled = !(flagsOf(kstat)[0] & KSTAT_FLAG_INVALID);
      if (findHold(({ lock }) => lock === space.i32[kstat + KS_LOCK >> 2])) {
        stop(
          "lock-misuse",
          "calls kstat_delete() while it holds the kstat's ks_lock",
          "release the lock first: the kernel panics",
        );
      }
      if (isInstalled) read(kstat);
      const gate = space.peek(kstat + KS_UPDATE, 4) === 0 ? undefined : closeGate(kstat);
      if (gate) [ddi.mutex_enter, ddi.mutex_exit].forEach((call) => call(gate.lock));
      ddi.kmem_free(kstat);
    },
  };
}
