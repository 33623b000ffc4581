/**
 * The baton. In controlled mode one CPU runs at a time, and wakes the next by ringing its bell.
 *
 * A CPU that waits by spinning gets the baton back many times sooner than one that parks. But on a busy
 * host it may be spinning on the very core that the other needs, so it first checks that the other has
 * taken the baton up, and backs off when it has not.
 *
 * @module
 */
import { serveDrain } from "./event_log.ts";
import { mem } from "./memory.ts";
import { local, WORDS } from "./state.ts";

// The bits of a bell.
const RUNG = 1;
const PARKED = 2;
const DRAIN = 4;

/** Long enough to cover the leader's judging of a short run. */
const SPINS = 60_000;
/** How long a CPU with a core of its own takes to answer its bell, if it was spinning or parked. */
const SPINS_TO_ANSWER = 2000;
const SPINS_TO_WAKE = 15_000;
const SPINS_TO_RING = 50;
const MOST_WAITS_WITHOUT_SPINNING = 1024;

let misses = 0;
let waitsWithoutSpinning = 0;
/** This CPU's latest pass: its number, the bell that it rang, and whether that CPU had to be woken. */
const pass = { number: 0, bell: WORDS.bells, woke: false };

function sound(words: Int32Array, bell: number, bit: number): boolean {
  return (Atomics.or(words, bell, bit) & PARKED) !== 0 && Atomics.notify(words, bell) > 0;
}

function bellOf(cpu: number): number {
  return WORDS.bells + cpu * 16;
}

/** Gives the baton to a CPU. The caller must touch no shared state until it has it back. */
export function passBaton(cpu: number, words: Int32Array = mem.i32): void {
  if (words[WORDS.spinners] < local.cpuCount - 1) pass.number = ++words[WORDS.passes];
  pass.bell = bellOf(cpu);
  pass.woke = sound(words, pass.bell, RUNG);
}

/** Makes the leader look at the drain request, without giving it the baton. */
export function ringForDrain(): void {
  sound(mem.i32, bellOf(0), DRAIN);
}

/** Returns when this CPU has been given the baton. */
export function awaitBaton(): void {
  const words = mem.i32;
  const bell = bellOf(local.index);
  for (;;) {
    if (words[WORDS.spinners] > 0 && pass.bell !== bell && isAnswered(words)) spinFor(words, bell);
    if (Atomics.load(words, bell) === 0 && Atomics.compareExchange(words, bell, 0, PARKED) === 0) {
      Atomics.wait(words, bell, PARKED);
    }
    const sounded = Atomics.exchange(words, bell, 0);
    if (sounded & DRAIN) serveDrain();
    if (sounded & RUNG) return;
  }
}

/** Whether the CPU that was given the baton takes it up as soon as one with a core of its own would. */
function isAnswered(words: Int32Array): boolean {
  if (waitsWithoutSpinning > 0) {
    waitsWithoutSpinning--;
    return false;
  }
  for (let spins = pass.woke ? SPINS_TO_WAKE : SPINS_TO_ANSWER; spins > 0; spins--) {
    if (Atomics.load(words, pass.bell) & RUNG) continue;
    // One that was woken may have answered by taking this CPU's core, which proves nothing.
    if (!pass.woke && misses > 0) misses--;
    return true;
  }
  misses = Math.min(misses + 2, 16);
  waitsWithoutSpinning = Math.min(2 ** misses >> 3, MOST_WAITS_WITHOUT_SPINNING);
  return false;
}

/** Where the host has too few cores for all, those that last had the baton are the ones to spin. */
function spinFor(words: Int32Array, bell: number): void {
  const spinners = words[WORDS.spinners];
  const isCrowded = spinners < local.cpuCount - 1;
  for (let spins = SPINS; spins > 0 && Atomics.load(words, bell) === 0; spins--) {
    if (isCrowded && Atomics.load(words, WORDS.passes) - pass.number >= spinners) {
      // That pass may be to this CPU, whose bell is then about to ring.
      spins = Math.min(spins, SPINS_TO_RING);
    }
  }
}
