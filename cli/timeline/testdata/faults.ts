/** Small faulty drivers, each with a scenario that shows its fault on one CPU. */
import {
  driver,
  freemsg,
  getq,
  i32,
  KM_NOSLEEP,
  kmem_free,
  kmem_zalloc,
  type Message,
  putbq,
  putq,
  qenable,
  type Queue,
  type Scenario,
  scenario,
  SQLVL_QUEUEPAIR,
  STR_MPSAFE,
  struct,
  type Sys,
  timeout,
  type ViewOf,
} from "qsafe";

const Unit = struct("unit", { count: i32 });
const Pair = struct("pair", { left: i32, right: i32 });
type Unit = ViewOf<typeof Unit>;
type Put = (q: Queue<Unit>, mp: Message) => void;

function expire(unit: Unit): void {
  unit.count = 0;
}

function writesTo(
  write: { put: Put; service?: (q: Queue<Unit>) => void },
  then: (sys: Sys, fd: number) => Promise<unknown>,
): Scenario {
  const declared = { flags: STR_MPSAFE, level: SQLVL_QUEUEPAIR, state: Unit, write };
  return scenario({
    modules: [driver({ name: "bad", callbacks: { expire }, ...declared })],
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

/** Three blocks are freed at one line, and the first is then used. */
export const staleBlock: Scenario = writesTo({
  put(_, mp): void {
    freemsg(mp);
    const blocks = [1, 2, 3].map(() => kmem_zalloc(Pair, KM_NOSLEEP)!);
    for (const block of blocks) kmem_free(block);
    blocks[0].left = 1;
  },
}, (sys, fd) => sys.close(fd));
