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
import { Kstat, KSTAT_STRLEN, KstatNamed, KstatString } from "../library/kernel_structs.ts";
import type { Library } from "../wasm/address_space.ts";
import { stop } from "../wasm/stop.ts";
import { callInProcess, Client, clientsOf, delist, enlist, forEach, servers } from "./callers.ts";
import { unseen } from "./kernel_memory.ts";
import type { Caller } from "./library.ts";
import { enterMutex } from "./locks.ts";
import * as ddi from "../../ddi/mod.ts";

const KSTAT_FLAG_VIRTUAL = 0x1;
const KSTAT_FLAG_INVALID = 0x20;
const KSTAT_READ = 0;
/** The size of a record of each type: raw, named, interrupt, I/O and timer. */
const RECORD_BYTES = [1, KstatNamed.size, 20, 80, 80];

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

  function createKstat(...words: number[]): number {
    const [module, instance, name, kstatClass, type, count, flags] = words;
    if (!(type in RECORD_BYTES)) return 0;
    const bytes = count * RECORD_BYTES[type];
    const isVirtual = (flags & KSTAT_FLAG_VIRTUAL) !== 0;
    const address = ddi.kmem_zalloc(Kstat.size + (isVirtual ? 0 : bytes), KM_NOSLEEP);
    if (address === 0) return 0;
    const kstat = Kstat.at(address);
    setString(kstat.ks_module.addr, module);
    setString(kstat.ks_name.addr, name || module);
    setString(kstat.ks_class.addr, kstatClass);
    unseen(() => {
      kstat.ks_type = type;
      kstat.ks_flags = flags | KSTAT_FLAG_INVALID;
      kstat.ks_instance = instance;
      kstat.ks_data = isVirtual ? 0 : address + Kstat.size;
      kstat.ks_ndata = count;
      kstat.ks_data_size = bytes;
    });
    return address;
  }

  /** Does what a reader would. An update routine may sleep, so only a process can stand in for one. */
  function read(kstat: Kstat): void {
    const update = kstat.ks_update;
    if (update === 0 || !hasProcess(running.frame!.context)) return;
    const lock = kstat.ks_lock;
    if (lock !== 0) ddi.mutex_enter(Lock.at(lock));
    ddi.racy(() => callBack(update, kstat.addr, KSTAT_READ));
    if (lock !== 0) ddi.mutex_exit(Lock.at(lock));
  }

  /** Says whether readers may come, with one write, and returns whether they might before. */
  function setInstalled(kstat: Kstat, isInstalled: boolean): boolean {
    const flags = unseen(() => kstat.ks_flags);
    kstat.ks_flags = isInstalled ? flags & ~KSTAT_FLAG_INVALID : flags | KSTAT_FLAG_INVALID;
    return !(flags & KSTAT_FLAG_INVALID);
  }

  /** A reader that comes while traffic runs. It holds the gate for which kstat_delete waits. */
  async function visit(gate: number): Promise<void> {
    const { lock, kstat } = Gate.at(gate);
    const update = findRoutine(unseen(() => Kstat.at(kstat).ks_update));
    if (update === undefined) return;
    async function callSleeping(): Promise<void> {
      await enterMutex(lock.addr);
      if (clientsOf(Client.Kstat).includes(gate)) {
        const own = unseen(() => Kstat.at(kstat).ks_lock);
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
      KstatNamed.at(named).data_type = type;
    },
    kstat_named_setstr(named, string): void {
      const value = KstatString.at(KstatNamed.at(named).value.addr);
      value.pointer.set(0, string);
      value.len = string && space.string(string).length + 1;
    },
    kstat_install(address): void {
      setInstalled(Kstat.at(address), true);
      // A real reader would wait for the caller's locks. kstat_delete, though, waits for the reader.
      if (findHold(() => true) === undefined) read(Kstat.at(address));
      if (unseen(() => Kstat.at(address).ks_update) !== 0) openGate(address);
    },
    kstat_delete(address): void {
      if (address === 0) return;
      const kstat = Kstat.at(address);
      const wasInstalled = setInstalled(kstat, false);
      if (findHold(({ lock }) => lock === unseen(() => kstat.ks_lock))) {
        stop(
          "lock-misuse",
          "calls kstat_delete() while it holds the kstat's ks_lock",
          "release the lock first: the kernel panics",
        );
      }
      if (wasInstalled) read(kstat);
      const gate = unseen(() => kstat.ks_update) === 0 ? undefined : closeGate(address);
      if (gate) [ddi.mutex_enter, ddi.mutex_exit].forEach((call) => call(gate.lock));
      ddi.kmem_free(address);
    },
  };
}
