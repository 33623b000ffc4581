/**
 * A loopback driver that is correct on one CPU and races on two. Its put procedure adds each message
 * to a private list, and a timeout moves it to the read queue. Only splstr() guards the list.
 *
 *     qsafe fuzz modules/examples/sp_race.ts               finds the race
 *     qsafe fuzz modules/examples/sp_race.ts --qsafety on  passes
 *     qsafe fuzz modules/examples/sp_race.ts --cpus 1      passes
 */
import {
  ASSERT,
  datamsg,
  DB_TYPE,
  driver,
  driverDefault,
  Message,
  pointer,
  putq,
  Queue,
  scenario,
  splstr,
  splx,
  SQLVL_QUEUEPAIR,
  STR_MPSAFE,
  struct,
  type Sys,
  timeout,
  type ViewOf,
} from "qsafe";

const Unit = struct("unit", { rq: pointer(Queue), head: pointer(Message), tail: pointer(Message) });
type Unit = ViewOf<typeof Unit>;

function tick(unit: Unit): void {
  const mp = unit.head;
  if (mp === null) return;
  unit.head = mp.b_next;
  if (unit.head === null) unit.tail = null;
  mp.b_next = null;
  putq(unit.rq!, mp);
}

const sp = driver({
  name: "sp",
  flags: STR_MPSAFE,
  level: SQLVL_QUEUEPAIR,
  state: Unit,
  callbacks: { tick },
  open(q: Queue<Unit>): void {
    q.state.rq = q;
  },
  write: {
    put(q: Queue<Unit>, mp: Message): void {
      if (!datamsg(DB_TYPE(mp))) return driverDefault(q, mp);
      const unit = q.state;
      const level = splstr();
      if (unit.tail === null) unit.head = mp;
      else unit.tail.b_next = mp;
      unit.tail = mp;
      splx(level);
      timeout(tick, unit, 1);
    },
  },
});

export default scenario({
  modules: [sp],
  processes: {
    async echo(sys: Sys): Promise<void> {
      const fd = await sys.open("/dev/sp");
      for (const word of ["ab", "cd"]) {
        for (const letter of word) await sys.write(fd, letter);
        for (const letter of word) {
          ASSERT(await sys.readText(fd, 1) === letter, "bytes come back in order");
        }
      }
      await sys.close(fd);
      sys.print("echoed");
    },
  },
});
