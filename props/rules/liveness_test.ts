import * as k from "qsafe";
import { twins, writes } from "./testing.ts";

const State = k.struct("unit", { lock: k.Lock, ready: k.bool });
type State = k.ViewOf<typeof State>;
const SAFE = {
  name: "m",
  flags: k.STR_MPSAFE | k.STR_QSAFETY,
  level: k.SQLVL_QUEUEPAIR,
  state: State,
};

twins(
  "a reader waits for a message that was dropped",
  ["hang", /waits for ever in read\(\)/],
  (faulty) =>
    k.module({ ...SAFE, write: { put: (q, mp) => faulty ? k.freemsg(mp) : k.putnext(q, mp) } }),
  async (sys, fd) => {
    await sys.write(fd, "x");
    await sys.read(fd, 1);
  },
);

twins(
  "open sleeps, and the callback forgets wakeup",
  ["hang", /in open\(\).*a wakeup on unit/],
  (faulty) => {
    const ready = (state: State) => {
      state.ready = true;
      if (!faulty) k.wakeup(state);
    };
    return k.module({
      ...SAFE,
      callbacks: { ready },
      async open(q) {
        k.timeout(ready, q.state, 1);
        while (!q.state.ready) await k.sleep(q.state);
      },
    });
  },
  writes(0),
);

twins(
  "a blocked service procedure enables itself",
  ["livelock", /wsrv\(\) ran over and over/],
  (faulty) =>
    k.module({
      ...SAFE,
      write: {
        service(q) {
          k.forwardQueued(q);
          if (faulty && q.q_first !== null) k.qenable(q);
        },
      },
    }),
  writes(5, 256),
  { schedules: 1 },
);

function tick(state: State) {
  k.simple_lock(state.lock);
  k.simple_unlock(state.lock);
}

twins(
  "a timeout spins on top of the lock's holder",
  ["deadlock", /wput\(\) cannot go on[^]*mask/],
  (faulty) =>
    k.module({
      ...SAFE,
      flags: k.STR_MPSAFE,
      callbacks: { tick },
      write: {
        put(q, mp) {
          const level = k.disable_lock(faulty ? k.INTBASE : k.INTTIMER, q.state.lock);
          k.timeout(tick, q.state, 1);
          k.unlock_enable(level, q.state.lock);
          k.putnext(q, mp);
        },
      },
    }),
  writes(3),
  { schedules: 100, allow: ["lock-interrupt"] },
);

const sums = k.shared("sums", { ones: k.i32 });

for (
  const [how, bytesOf] of Object.entries({
    "in place": (mp) => (at) => k.peek(mp.b_rptr + at),
    "in a copy": (mp) => {
      const copy = k.readBytes(mp);
      return (at) => copy[at];
    },
  })
) {
  twins(
    `a loop over bytes ${how} fails to advance, where its twin is only slow`,
    ["livelock", /wput\(\) ran without returning/],
    (faulty) =>
      k.module({
        ...SAFE,
        write: {
          put(_, mp) {
            const byteAt = bytesOf(mp);
            for (let at = 0; at < 1000; at += faulty ? 0 : 1) {
              const byte = byteAt(at);
              for (let bit = 0; bit < 120; bit++) sums.ones += byte >> bit & 1;
            }
            k.freemsg(mp);
          },
        },
      }),
    writes(1, 1000),
    { schedules: 1 },
  );
}

const TABLE_WORDS = 50_000;
const table = k.shared("table", { words: k.array(k.i32, TABLE_WORDS) });

twins(
  "the last of six instances reads a table for ever, where its twin reads it once like the others",
  ["livelock", /wput\(\) ran without returning/],
  (faulty) =>
    k.module({
      ...SAFE,
      write: {
        put(q, mp) {
          const isEndless = faulty && ++mp.b_band === 6;
          do for (let at = 0; at < TABLE_WORDS; at++) table.words.get(at); while (isEndless);
          k.putnext(q, mp);
        },
      },
    }),
  async (sys, fd) => {
    for (let more = 0; more < 5; more++) await sys.ioctl(fd, k.I_PUSH, "m");
    await writes(1)(sys, fd);
  },
  { schedules: 1 },
);
