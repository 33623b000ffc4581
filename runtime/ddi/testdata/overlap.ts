/**
 * Drivers that print which of their routines run at the same time. There are two of each
 * configuration, NAMEa and NAMEb, and the input of a run is the NAME to use.
 *
 * @module
 */
import { unwatchedStruct } from "../../../cpu/layout.ts";
import { runInput } from "../../../cpu/machine.ts";
import { reserveStatic } from "../../memory/statics.ts";
import * as k from "../../../mod.ts";

const KINDS = ["open", "close", "put", "service", "timeout", "writer"] as const;
const SLOTS = 16;

/** Nobody watches it, so keeping it adds no scheduling point and no race. */
const Visits = unwatchedStruct("visits", {
  queues: k.array(k.address, SLOTS),
  kinds: k.array(k.i32, SLOTS),
  modules: k.array(k.address, SLOTS),
  pairs: k.array(k.address, SLOTS),
});
const VISITS = reserveStatic(Visits.size, "visits");

function visit(kind: typeof KINDS[number], q: k.Queue, module: number, pair: number): void {
  const { queues, kinds, modules, pairs } = Visits.at(VISITS);
  const overlaps: string[] = [];
  let mine = 0;
  for (let slot = 0; slot < SLOTS; slot++) {
    if (queues.get(slot) === 0) mine = slot;
    else {
      const shared = [
        queues.get(slot) === q.addr,
        pairs.get(slot) === pair,
        modules.get(slot) === module,
      ];
      const scope = ["queue", "pair", "module"][shared.indexOf(true)] ?? "other";
      overlaps.push(`${[kind, KINDS[kinds.get(slot)]].sort().join("+")} ${scope}\n`);
    }
  }
  queues.set(mine, q.addr);
  kinds.set(mine, KINDS.indexOf(kind));
  modules.set(mine, module);
  pairs.set(mine, pair);
  for (let i = 0; i < 3; i++) k.cmn_err(k.CE_CONT, overlaps.splice(0).join(""));
  queues.set(mine, 0);
}

/** Takes something that should keep other routines out, and returns how to release it. */
type Guard = (q: k.Queue) => () => unknown;

/** How a driver is installed, the perimeter of its qwriter calls, and the guard of its routines. */
type Configuration = Omit<k.Declaration<null>, "name"> & { perimeter?: number; guard?: Guard };

let probes = 0;

function probe(name: string, { perimeter, guard, ...how }: Configuration): k.Definition {
  const module = ++probes;
  const as = (kind: typeof KINDS[number]) => (q: k.Queue): void => {
    const release = guard?.(q);
    visit(kind, q, module, Math.min(q.addr, q.q_other.addr));
    release?.();
  };
  const [timeout, writer] = [as("timeout"), as("writer")];
  return k.driver({
    name,
    ...how,
    callbacks: { timeout, writer },
    open(q): void {
      k.qprocson(q);
      as("open")(q);
    },
    close: k.qprocsoff,
    read: { service: as("service") },
    write: {
      put(q, mp): void {
        k.freemsg(mp);
        k.qenable(q);
        k.qenable(k.RD(q));
        if (name.startsWith("mt")) k.qtimeout(q, timeout, q, 1);
        else k.timeout(timeout, q, 1);
        if (perimeter) k.qwriter(q, null!, writer, perimeter);
        as("put")(q);
      },
      service: as("service"),
    },
  });
}

const { lock } = k.shared("guards", { lock: k.Lock });

function guard<T>(take: (q: k.Queue) => T, give: (token: T, q: k.Queue) => unknown): Guard {
  return (q) => {
    const token = take(q);
    return () => give(token, q);
  };
}

const splstr = guard(() => k.splstr(), k.splx);
const rw = (how: number): Guard => guard(() => k.rw_enter(lock, how), () => k.rw_exit(lock));
const SAFE = k.STR_MPSAFE | k.STR_QSAFETY;
const BARE = { flags: k.STR_MPSAFE, level: k.SQLVL_NOP };
const CONFIGURATIONS: Record<string, Configuration> = {
  nop: { flags: SAFE, level: k.SQLVL_NOP },
  queue: { flags: SAFE, level: k.SQLVL_QUEUE },
  pair: { flags: SAFE, level: k.SQLVL_QUEUEPAIR },
  module: { flags: SAFE, level: k.SQLVL_MODULE },
  elsewhere: { flags: SAFE, level: k.SQLVL_ELSEWHERE, group: "family" },
  global: { flags: SAFE, level: k.SQLVL_GLOBAL },
  unprotected: { flags: k.STR_MPSAFE, level: k.SQLVL_GLOBAL },
  unsafe: { platform: "aix", level: k.SQLVL_QUEUE },
  perstream: { platform: "aix", flags: k.STR_PERSTREAM },
  splstr: { ...BARE, guard: splstr },
  disablelock: {
    ...BARE,
    guard: guard(() => k.disable_lock(k.INTMAX, lock), (old) => k.unlock_enable(old, lock)),
  },
  emulated: { flags: k.STR_IS_DEVICE },
  emulatedspl: { flags: k.STR_IS_DEVICE, guard: splstr },
  mgr: { flags: k.MGR_IS_MP },
  mpopen: { flags: k.MGR_IS_MP | k.STR_MP_OPEN_CLOSE },
  spinlock: { flags: k.MGR_IS_MP, guard: guard(() => k.spinlock(lock), () => k.spinunlock(lock)) },
  mtnone: { flags: k.D_MP },
  mtperq: { flags: k.D_MP | k.D_MTPERQ },
  mtqpair: { flags: k.D_MP | k.D_MTQPAIR },
  mtpermod: { flags: k.D_MP | k.D_MTPERMOD },
  mtshared: { flags: k.D_MP | k.D_MTQPAIR | k.D_MTPUTSHARED, perimeter: k.PERIM_INNER },
  mtouter: { flags: k.D_MP | k.D_MTQPAIR | k.D_MTOUTPERIM, perimeter: k.PERIM_OUTER },
  mtocexcl: { flags: k.D_MP | k.D_MTQPAIR | k.D_MTOUTPERIM | k.D_MTOCEXCL },
  mtmutex: { flags: k.D_MP, guard: guard(() => k.mutex_enter(lock), () => k.mutex_exit(lock)) },
  mtreader: { flags: k.D_MP, guard: rw(k.RW_READER) },
  mtwriter: { flags: k.D_MP, guard: rw(k.RW_WRITER) },
  mtfreeze: { flags: k.D_MP, guard: guard(k.freezestr, (_level, q) => k.unfreezestr(q)) },
};

/** A driver whose open starts a routine, and whose close stops it and then makes a visit. */
function stopper(
  name: string,
  start: Starter,
  stop: (q: k.Queue, id: number) => unknown,
): k.Definition {
  const routine = (at: number): void => visit("timeout", k.Queue.at(at), 0, at);
  return k.driver({
    name,
    flags: name === "waitqprocsoff" ? k.D_MP : BARE.flags,
    callbacks: { routine },
    open(q): void {
      k.qprocson(q);
      q.q_ptr = Number(start(q, routine));
    },
    close(q): void {
      stop(q, q.q_ptr);
      visit("close", q, 0, q.addr);
      k.qprocsoff(q);
    },
    read: { service: (q) => routine(q.addr) },
  });
}

type Starter = (q: k.Queue, routine: (at: number) => void) => unknown;

function startTimer(_q: k.Queue, routine: (at: number) => void): number {
  const trb = k.talloc()!;
  k.tstart(trb, routine as () => void, 1);
  return trb.addr;
}

function stopTimer(_q: k.Queue, at: number): void {
  while (k.tstop(k.Trb.at(at)) !== 0);
  k.tfree(k.Trb.at(at));
}

const STOPPERS = [
  stopper("waittstop", startTimer, stopTimer),
  stopper(
    "waitturns",
    (q, f) => (k.bufcall(1, 0, f, q.addr), k.bufcall(1, 0, f, q.addr)),
    (_q, id) => {
      for (const each of [id - 1, id]) k.unbufcall(each);
    },
  ),
  stopper("waituntimeout", (q, f) => k.timeout(f, q.addr, 1), (_q, id) => k.untimeout(id)),
  stopper("waitunbufcall", (q, f) => k.bufcall(1, 0, f, q.addr), (_q, id) => k.unbufcall(id)),
  stopper("waitqprocsoff", k.qenable, k.qprocsoff),
  stopper(
    "waitremove",
    (q, f) => (k.addInterrupt(3, f, q.addr), k.interrupt()),
    () => k.removeInterrupt(),
  ),
];

/** Opens some minors of the run's drivers, and writes to each. A stopper is only opened, and only once. */
function user(...devices: string[]): k.ProcessBody {
  return async (sys): Promise<void> => {
    const name = runInput();
    if (name.startsWith("wait")) return void (sys.pid === 1 && await sys.open(`/dev/${name}`));
    for (const device of devices) await sys.write(await sys.open(`/dev/${name}${device}`), "x");
    await sys.settle();
  };
}

export default k.scenario({
  modules: Object.entries(CONFIGURATIONS)
    .flatMap(([name, how]) => [probe(`${name}a`, how), probe(`${name}b`, how)]).concat(STOPPERS),
  processes: [user("a0", "a0"), user("a0", "a1"), user("a2", "b0")],
});
