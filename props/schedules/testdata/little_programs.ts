/**
 * Small concurrent programs as data, and a kernel program that runs whichever is its input.
 *
 * @module
 */
import { runInput } from "../../../cpu/machine.ts";
import { mem } from "../../../cpu/memory.ts";
import type { KernelConfig } from "../../../runtime/boot.ts";
import * as k from "../../../mod.ts";

export type Op =
  | ["read" | "write" | "expectZero", variable: number]
  | ["if", variable: number, body: Op[]]
  | ["lock" | "try" | "spinlock" | "disable" | "reader" | "writer", lock: number, body: Op[]]
  | ["spl", unused: number, body: Op[]]
  | ["arm" | "cancel" | "raise" | "alloc" | "yield", unused: number];

export interface LittleProgram {
  processes: Op[][];
  callback: Op[];
  handler: Op[];
}

const ACTORS = 5;
const [CALLBACK, HANDLER] = [3, 4];

const state = k.shared("state", {
  variables: k.array(k.i32, 2),
  locks: k.array(k.Lock, 2),
  rwlock: k.Lock,
  seen: k.array(k.i32, ACTORS),
});
const VARIABLES = state.variables.addr >> 2;
// What each actor has seen is kept out of the scheduler's sight, so that it adds no steps.
const SEEN = state.seen.addr >> 2;

function program(): LittleProgram {
  return JSON.parse(runInput());
}

function see(actor: number, value: number): void {
  // Two runs of the callback may overlap, so their sum must not depend on the order.
  const before = mem.i32[SEEN + actor];
  mem.i32[SEEN + actor] = actor === CALLBACK
    ? before + 7 ** value
    : Math.imul(before, 31) + value + 2;
}

function run(actor: number, ops: Op[]): void {
  for (const [name, index, body = []] of ops) {
    const lock = state.locks.get(index);
    if (name === "read") see(actor, state.variables.get(index));
    else if (name === "write") state.variables.set(index, actor + 1);
    else if (name === "expectZero") k.ASSERT(state.variables.get(index) === 0);
    else if (name === "if") run(actor, state.variables.get(index) === 0 ? [] : body);
    else if (name === "arm") see(actor, k.timeout(callback, 0, 1 + index));
    else if (name === "cancel") see(actor, k.untimeout(1));
    else if (name === "raise") k.interrupt("device");
    else if (name === "alloc") {
      const mp = k.allocb(1, 0);
      see(actor, mp === null ? 1 : 0);
      if (mp !== null) k.freemsg(mp);
    } else if (name === "spl") {
      const level = k.splstr();
      run(actor, body);
      k.splx(level);
    } else if (name === "disable") {
      const level = k.disable_lock(k.INTMAX, lock);
      run(actor, body);
      k.unlock_enable(level, lock);
    } else if (name === "spinlock") {
      k.spinlock(lock);
      run(actor, body);
      k.spinunlock(lock);
    } else if (name === "reader" || name === "writer") {
      k.rw_enter(state.rwlock, name === "reader" ? k.RW_READER : k.RW_WRITER);
      run(actor, body);
      k.rw_exit(state.rwlock);
    } else if (name === "lock" || name === "try") {
      if (name === "lock") k.simple_lock(lock);
      else if (!k.simple_lock_try(lock)) {
        see(actor, 9);
        continue;
      }
      run(actor, body);
      k.simple_unlock(lock);
    }
  }
}

function callback(): void {
  see(CALLBACK, 0);
  run(CALLBACK, program().callback);
}

function handler(): void {
  see(HANDLER, 0);
  run(HANDLER, program().handler);
}

const device = k.driver({ name: "device", flags: k.STR_MPSAFE, callbacks: { callback, handler } });

/** Everything that the actors of the last run could tell of its schedule. */
export function observations(): string {
  return [...mem.i32.subarray(VARIABLES, VARIABLES + 2), ...mem.i32.subarray(SEEN, SEEN + ACTORS)]
    .join();
}

export const littlePrograms: KernelConfig = {
  stock: [],
  definitions: [device],
  processesFor(input) {
    const { processes } = program();
    return {
      setup: input.includes("raise")
        ? { name: "setup", body: () => k.addInterrupt(k.INTMAX - 1, handler, 0, "device") }
        : undefined,
      processes: processes.map((ops, actor) => ({
        name: `p${actor}`,
        async body(sys: k.Sys) {
          for (const op of ops) op[0] === "yield" ? await sys.yield() : run(actor, [op]);
        },
      })),
    };
  },
};
