import * as k from "qsafe";
import { accepts, twins, writes } from "./testing.ts";

const State = k.struct("locks", { a: k.Lock, b: k.Lock, c: k.Lock, timer: k.i32, turn: k.i32 });
type State = k.ViewOf<typeof State>;
type Q = k.Queue<State>;

/** A Solaris module with no perimeter, whose write put procedure does each step in turn. */
function stepping(steps: ((state: State) => void)[], close?: (q: Q) => void) {
  return k.module({
    name: "m",
    flags: k.D_MP,
    state: State,
    callbacks: { expire },
    open: (q) => k.qprocson(q),
    close: close ?? ((q) => k.qprocsoff(q)),
    write: {
      put(q: Q, mp) {
        steps[q.state.turn++ % steps.length](q.state);
        k.putnext(q, mp);
      },
    },
  });
}

function nest(...names: ("a" | "b" | "c")[]) {
  return (state: State) => {
    for (const name of names) k.mutex_enter(state[name]);
    for (const name of names) k.mutex_exit(state[name]);
  };
}

function expire(state: State) {
  nest("a")(state);
}

twins(
  "two locks are taken both ways round",
  ["lock-order", /takes locks.a while it holds locks.b/],
  (faulty) => stepping([nest("a", "b"), faulty ? nest("b", "a") : nest("a", "b")]),
  writes(2),
);

twins(
  "three locks form a cycle",
  ["lock-order", /locks.c/],
  (faulty) => stepping([nest("a", "b"), nest("b", "c"), faulty ? nest("c", "a") : nest("a", "c")]),
  writes(3),
);

twins(
  "a try-lock may go against the order",
  ["lock-order", /back off/],
  (faulty) =>
    stepping([nest("a", "b"), ({ a, b }) => {
      k.mutex_enter(b);
      if (faulty) k.mutex_enter(a);
      if (faulty || k.mutex_tryenter(a)) k.mutex_exit(a);
      k.mutex_exit(b);
    }]),
  writes(2),
);

function readBoth(first: k.Lock, second: k.Lock, how: number) {
  k.rw_enter(first, k.RW_READER);
  k.rw_enter(second, how);
  k.rw_exit(second);
  k.rw_exit(first);
}

twins(
  "readers may go against the order, and writers may not",
  ["lock-order", /locks.a/],
  (faulty) => {
    const how = faulty ? k.RW_WRITER : k.RW_READER;
    return stepping([({ a, b }) => readBoth(a, b, how), ({ a, b }) => readBoth(b, a, how)]);
  },
  writes(2),
);

accepts(
  "lock-order: one outer lock makes any order safe",
  stepping([nest("c", "a", "b"), nest("c", "b", "a")]),
  writes(2),
);

const orders = k.shared("orders", { instances: k.i32 });

twins(
  "each instance shows one half of the cycle",
  ["lock-order", /locks.b/],
  (faulty) =>
    stepping([
      (state) => (orders.instances++ > 0 && faulty ? nest("b", "a") : nest("a", "b"))(state),
    ]),
  async (sys, fd) => {
    await sys.ioctl(fd, k.I_PUSH, "m");
    await writes(1)(sys, fd);
  },
);

function arm(state: State) {
  state.timer = k.timeout(expire, state, 1);
}

twins(
  "a cancel waits under the callback's lock",
  ["deadlock", /waits in a cancel for expire/],
  (faulty) =>
    stepping([arm], (q) => {
      k.qprocsoff(q);
      const lock = faulty ? q.state.a : q.state.b;
      k.mutex_enter(lock);
      k.untimeout(q.state.timer);
      k.mutex_exit(lock);
    }),
  writes(1),
);

twins(
  "qprocsoff waits under a procedure's lock",
  ["deadlock", /qprocsoff\(\).*holds locks.a/],
  (faulty) =>
    stepping([nest("a")], (q) => {
      const lock = faulty ? q.state.a : q.state.b;
      k.mutex_enter(lock);
      k.qprocsoff(q);
      k.mutex_exit(lock);
    }),
  writes(1),
);

twins(
  "quntimeout under a lock is safe only inside a perimeter",
  ["deadlock", /expire/],
  (faulty) =>
    k.module({
      name: "m",
      flags: k.D_MP | (faulty ? 0 : k.D_MTQPAIR),
      state: State,
      callbacks: { expire },
      open(q) {
        k.qprocson(q);
        q.state.timer = k.qtimeout(q, expire, q.state, 1);
      },
      close(q) {
        k.mutex_enter(q.state.a);
        k.quntimeout(q, q.state.timer);
        k.mutex_exit(q.state.a);
        k.qprocsoff(q);
      },
    }),
  writes(1),
);

twins("a lock is held across putnext", [
  "lock-across-put",
  /wput\(\) sends a message while it holds locks.a/,
], (faulty) =>
  k.module({
    name: "m",
    flags: k.STR_MPSAFE,
    state: State,
    write: {
      put(q, mp) {
        k.simple_lock(q.state.a);
        if (faulty) k.putnext(q, mp);
        else k.putq(q, mp);
        k.simple_unlock(q.state.a);
      },
      service: k.forwardQueued,
    },
  }), writes(1));

function tick(state: State) {
  k.unlock_enable(k.disable_lock(k.INTMAX, state.a), state.a);
}

function ticking(flags: number, level: number) {
  return k.module({
    name: "m",
    flags: k.STR_MPSAFE | flags,
    level: k.SQLVL_QUEUEPAIR,
    state: State,
    callbacks: { tick },
    open(q) {
      k.simple_lock(q.state.a);
      k.simple_unlock(q.state.a);
    },
    write: {
      put(q, mp) {
        k.unlock_enable(k.disable_lock(level, q.state.a), q.state.a);
        k.timeout(tick, q.state, 1);
        k.putnext(q, mp);
      },
    },
  });
}

twins(
  "a callback's lock is taken with timeouts open",
  ["lock-interrupt", /tick\(\) takes it from a timeout/],
  (faulty) => ticking(0, faulty ? k.INTBASE : k.INTTIMER),
  writes(1),
);

twins(
  "STR_QSAFETY keeps the callback from interrupting the holder",
  ["lock-interrupt", /disable_lock/],
  (faulty) => ticking(faulty ? 0 : k.STR_QSAFETY, k.INTBASE),
  writes(1),
);

const device = k.shared("device", { lock: k.Lock });

twins(
  "splstr does not mask a handler of a higher level",
  ["lock-interrupt", /at least 6/],
  (faulty) =>
    k.driver({
      name: "d",
      flags: k.STR_MPSAFE,
      interrupt: {
        level: 6,
        handler: () => k.unlock_enable(k.disable_lock(6, device.lock), device.lock),
      },
      write: {
        put(_, mp) {
          k.unlock_enable(k.disable_lock(faulty ? k.SPLSTR : 6, device.lock), device.lock);
          k.freemsg(mp);
          k.interrupt();
        },
      },
    }),
  writes(1),
);
