/** Small faulty drivers, each with a scenario that shows its fault on one CPU. */
import {
  driver,
  freemsg,
  getq,
  i32,
  Lock,
  type Message,
  putbq,
  putq,
  qenable,
  type Queue,
  type Scenario,
  scenario,
  simple_lock,
  simple_unlock,
  SQLVL_QUEUEPAIR,
  STR_MPSAFE,
  struct,
  type Sys,
  timeout,
  type ViewOf,
} from "qsafe";

const Unit = struct("unit", { lock: Lock, count: i32 });
type Unit = ViewOf<typeof Unit>;
type Put = (q: Queue<Unit>, mp: Message) => void;

function tick(unit: Unit): void {
  simple_lock(unit.lock);
  unit.count = 0;
  simple_unlock(unit.lock);
}

function expire(unit: Unit): void {
  unit.count = 0;
}

function writesTo(
  write: { put: Put; service?: (q: Queue<Unit>) => void },
  then: (sys: Sys, fd: number) => Promise<unknown>,
): Scenario {
  const declared = { flags: STR_MPSAFE, level: SQLVL_QUEUEPAIR, state: Unit, write };
  return scenario({
    modules: [driver({ name: "bad", callbacks: { tick, expire }, ...declared })],
    processes: {
      async user(sys: Sys): Promise<void> {
        const fd = await sys.open("/dev/bad");
        await sys.write(fd, "abc");
        await then(sys, fd);
      },
    },
  });
}

/** The service procedure puts its message back and enables itself. */
export const livelock: Scenario = writesTo({
  put: (q, mp) => void putq(q, mp),
  service(q): void {
    const mp = getq(q)!;
    putbq(q, mp);
    qenable(q);
  },
}, (sys, fd) => sys.read(fd, 1));

/** The message that the reader waits for is dropped. */
export const hang: Scenario = writesTo(
  { put: (_, mp) => freemsg(mp) },
  (sys, fd) => sys.read(fd, 1),
);

/** The timeout outlives close. */
export const late: Scenario = writesTo({
  put(q, mp): void {
    freemsg(mp);
    timeout(expire, q.state, 5);
  },
}, async (sys, fd) => {
  await sys.close(fd);
  await sys.sleep(10);
});

/** The timeout can interrupt the holder of its lock. */
export const deadlock: Scenario = writesTo({
  put(q, mp): void {
    simple_lock(q.state.lock);
    timeout(tick, q.state, 1);
    freemsg(mp);
    simple_unlock(q.state.lock);
  },
}, (sys) => sys.sleep(10));
