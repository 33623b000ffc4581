/**
 * Two writers and a reader on one stream, through a module of each kind of perimeter. Each module is
 * correct only if the kernel keeps its promises: of exclusion, of order, and that a cancel waits.
 */
import * as k from "qsafe";

const Unit = k.struct("unit", { count: k.i32, timer: k.i32, lock: k.Lock });
type Unit = k.ViewOf<typeof Unit>;

const ROUNDS = 4;
const BYTES = 200;

function count(q: k.Queue<Unit>): void {
  q.state.count++;
}

function countAndForward(q: k.Queue<Unit>): void {
  count(q);
  k.forwardQueued(q);
  count(q);
}

function countAndQueue(q: k.Queue<Unit>, mp: k.Message): void {
  count(q);
  k.queueForService(q, mp);
}

/** Its perimeter is its only lock. */
const paired = k.module({
  name: "paired",
  flags: k.D_MP | k.D_MTQPAIR,
  state: Unit,
  callbacks: { count },
  open(q: k.Queue<Unit>): void {
    k.qprocson(q);
    q.state.timer = k.qtimeout(q, count, q, 1);
  },
  close(q: k.Queue<Unit>): void {
    k.quntimeout(q, q.state.timer);
    k.qprocsoff(q);
  },
  read: { put: countAndQueue, service: countAndForward },
  write: { put: countAndQueue, service: countAndForward },
});

function countLocked(unit: Unit): void {
  k.mutex_enter(unit.lock);
  unit.count++;
  k.mutex_exit(unit.lock);
}

/** It has no perimeter, and relies on untimeout and qprocsoff to wait before its state is freed. */
const bare = k.module({
  name: "bare",
  flags: k.D_MP,
  state: Unit,
  callbacks: { countLocked },
  open: (q: k.Queue<Unit>): void => k.qprocson(q),
  close(q: k.Queue<Unit>): void {
    const timer = k.timeout(countLocked, q.state, 1);
    countLocked(q.state);
    k.untimeout(timer);
    k.qprocsoff(q);
    q.state.count = 0;
  },
  write: {
    service(q: k.Queue<Unit>): void {
      k.forwardQueued(q);
      countLocked(q.state);
    },
  },
});

/** Its puts share the perimeter, so only their order behind its service procedure keeps order. */
const sharing = k.module({
  name: "sharing",
  flags: k.D_MP | k.D_MTQPAIR | k.D_MTPUTSHARED,
  state: Unit,
  write: {
    put(q: k.Queue<Unit>, mp: k.Message): void {
      k.putnext(q, mp);
      k.qenable(k.RD(q));
    },
  },
  read: { service: countAndForward },
});

function writer(letter: string): (sys: k.Sys, fd: number) => Promise<void> {
  return async (sys: k.Sys, fd: number): Promise<void> => {
    for (let i = 0; i < ROUNDS; i++) await sys.write(fd, `${letter}${i}`.padEnd(BYTES));
  };
}

async function reader(sys: k.Sys, fd: number): Promise<void> {
  const next: Record<string, number> = { a: 0, b: 0 };
  for (let i = 0; i < 2 * ROUNDS; i++) {
    const [letter, number] = await sys.readText(fd, BYTES);
    k.ASSERT(Number(number) === next[letter]++, "each writer's messages come in order");
  }
  await sys.write(fd, "last");
}

export default k.scenario({
  modules: [paired, bare, sharing],
  async setup(sys: k.Sys): Promise<number> {
    const fd = await sys.open("/dev/lo");
    for (const name of ["qmod", "paired", "bare", "sharing"]) await sys.ioctl(fd, k.I_PUSH, name);
    return fd;
  },
  processes: { a: writer("a"), b: writer("b"), reader },
});
