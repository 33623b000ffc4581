/**
 * Parallel mode's one lock. A CPU holds it while it runs kernel code, so a kernel call is as atomic
 * as it is under the baton, while modules and processes run truly at once.
 *
 * @module
 */
import { serveDrain } from "./event_log.ts";
import { mem } from "./memory.ts";
import { Spinlock } from "./spinlock.ts";
import { local, WORDS } from "./state.ts";

const SPINS_BEFORE_PARKING = 5000;
/** The leader wakes this often to see whether the log needs draining. */
const LEADER_NAP_MS = 2;
const SLEEPERS = WORDS.workEpoch + 1;

/** Guards all machine and kernel state in parallel mode. */
export const machineLock: Spinlock = new Spinlock("machine", WORDS.machineLock);

/** Takes the machine lock. */
export function lockMachine(): void {
  machineLock.acquire(serveDrain);
}

/** Tells waiting CPUs to look for work again. */
export function announceWork(): void {
  if (local.cpuCount === 1) return;
  Atomics.add(mem.i32, WORDS.workEpoch, 1);
  if (Atomics.load(mem.i32, SLEEPERS) > 0) Atomics.notify(mem.i32, WORDS.workEpoch);
}

/** Drops the machine lock until work is announced, and takes it again. */
export function awaitWork(): void {
  const words = mem.i32;
  const epoch = Atomics.load(words, WORDS.workEpoch);
  machineLock.release();
  let spins = local.maySpin ? SPINS_BEFORE_PARKING : 0;
  while (Atomics.load(words, WORDS.workEpoch) === epoch) {
    if (spins-- > 0) continue;
    serveDrain();
    Atomics.add(words, SLEEPERS, 1);
    Atomics.wait(words, WORDS.workEpoch, epoch, local.index === 0 ? LEADER_NAP_MS : Infinity);
    Atomics.sub(words, SLEEPERS, 1);
  }
  lockMachine();
}
