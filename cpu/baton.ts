/**
 * The baton. In controlled mode one CPU runs at a time, and wakes the next by ringing its bell.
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
const MOST_WAITS_WITHOUT_SPINNING = 1024;

// Spinning only wastes the other CPU's time when the host is busy, so each miss backs off further.
let missesInARow = 0;
let waitsWithoutSpinning = 0;
/** The number of this CPU's latest pass. */
let lastPass = 0;

function sound(words: Int32Array, cpu: number, bit: number): void {
  const bell = WORDS.bells + cpu * 16;
  if (Atomics.or(words, bell, bit) & PARKED) Atomics.notify(words, bell);
}

/** Gives the baton to a CPU. The caller must touch no shared state until it has it back. */
export function passBaton(cpu: number, words: Int32Array = mem.i32): void {
  if (words[WORDS.spinners] < local.cpuCount - 1) lastPass = ++words[WORDS.passes];
  sound(words, cpu, RUNG);
}

/** Makes the leader look at the drain request, without giving it the baton. */
export function ringForDrain(): void {
  sound(mem.i32, 0, DRAIN);
}

/** Returns when this CPU has been given the baton. */
export function awaitBaton(): void {
  const words = mem.i32;
  const bell = WORDS.bells + local.index * 16;
  for (;;) {
    if (!spinFor(words, bell) && Atomics.compareExchange(words, bell, 0, PARKED) === 0) {
      Atomics.wait(words, bell, PARKED);
    }
    const sounded = Atomics.exchange(words, bell, 0);
    if (sounded & DRAIN) serveDrain();
    if (sounded & RUNG) return;
  }
}

/** Where the host has too few cores for all, those that last had the baton are the ones to spin. */
function spinFor(words: Int32Array, bell: number): boolean {
  const spinners = words[WORDS.spinners];
  if (spinners === 0) return false;
  const isCrowded = spinners < local.cpuCount - 1;
  if (waitsWithoutSpinning > 0) {
    waitsWithoutSpinning--;
    return false;
  }
  for (let spin = 0; spin < SPINS; spin++) {
    if (Atomics.load(words, bell) !== 0) {
      missesInARow = Math.max(0, missesInARow - 1);
      return true;
    }
    if (isCrowded && Atomics.load(words, WORDS.passes) - lastPass >= spinners) {
      return Atomics.load(words, bell) !== 0;
    }
  }
  missesInARow = Math.min(missesInARow + 2, 16);
  waitsWithoutSpinning = Math.min(2 ** missesInARow >> 3, MOST_WAITS_WITHOUT_SPINNING);
  return false;
}
