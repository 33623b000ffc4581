/**
 * The Workers of one machine, seen from the thread that controls them through comlink.
 *
 * @module
 */
import { type Remote, wrap } from "comlink";
import { passBaton } from "./baton.ts";
import { createMemory, REGIONS } from "./memory.ts";
import { WORDS } from "./state.ts";

/** How long a machine may go without a step before it counts as stuck. */
export const STUCK_AFTER_MS = 5000;

const WATCH_EVERY_MS = 250;

/** A call into a machine ended because a CPU stopped reaching scheduling points. */
export class MachineStuck extends Error {}

/** How much the process may grow during one call into a machine. */
const MOST_GROWTH_BYTES: number = 1.5 * 2 ** 30;

/** A call into a machine ended because its code was taking the host's memory without end. */
export class MachineSwollen extends MachineStuck {}

/** A call into a machine ended because a Worker died. */
export class WorkerDied extends Error {}

/** One memory and a Worker for each CPU. `Api` is what the Workers' module exposes. */
export class Cluster<Api> {
  readonly memory: WebAssembly.Memory = createMemory();
  readonly #words = new Int32Array(this.memory.buffer);
  readonly cpus: readonly Remote<Api>[];
  readonly #workers: Worker[];
  readonly #pending = new Set<(error: Error) => void>();
  #death: Error | undefined;

  /** Starts `count` Workers, each made by `spawn`. */
  constructor(count: number, spawn: (name: string) => Worker) {
    this.#workers = Array.from({ length: count }, (_, index) => {
      const worker = spawn(`cpu${index}`);
      worker.addEventListener("error", (event: ErrorEvent) => {
        event.preventDefault();
        this.#fail(new WorkerDied(`CPU ${index} died: ${event.message}`));
      });
      return worker;
    });
    this.cpus = this.#workers.map((worker) => wrap<Api>(worker));
  }

  /** Says how many of the host's cores are this machine's. A waiting CPU spins only on a spare one. */
  giveCores(cores: number): void {
    Atomics.store(this.#words, WORDS.spinners, Math.max(0, Math.floor(cores) - 1));
  }

  /** How many runs the machine has started. */
  get runs(): number {
    return Atomics.load(this.#words, WORDS.run);
  }

  #fail(error: Error): void {
    this.#death ??= error;
    for (const reject of this.#pending) reject(error);
  }

  /**
   * Waits for a call into the machine. It rejects if a Worker dies, or if for `stuckAfterMs` the
   * machine neither takes a step nor starts a run; the machine is then of no further use.
   */
  async supervise<T>(call: Promise<T>, stuckAfterMs: number = STUCK_AFTER_MS): Promise<T> {
    const { promise: failure, reject } = Promise.withResolvers<never>();
    if (this.#death) reject(this.#death);
    this.#pending.add(reject);
    const registers = new Int32Array(this.memory.buffer, REGIONS.control.start, 64);
    let last = "";
    let stillMs = 0;
    let firstBytes: number | undefined;
    // Counting looks, not wall time, keeps a suspended or overloaded host from looking stuck.
    const watchdog = setInterval(() => {
      const seen = registers.join();
      stillMs = seen === last ? stillMs + WATCH_EVERY_MS : 0;
      last = seen;
      if (stillMs >= stuckAfterMs) this.#fail(new MachineStuck("A CPU has stopped taking steps"));
      const { rss } = Deno.memoryUsage();
      if (rss - (firstBytes ??= rss) > MOST_GROWTH_BYTES) {
        this.#fail(new MachineSwollen("The host's memory is running out"));
      }
    }, WATCH_EVERY_MS);
    try {
      return await Promise.race([call, failure]);
    } finally {
      clearInterval(watchdog);
      this.#pending.delete(reject);
    }
  }

  /** Ends the Workers, whatever they are doing. */
  terminate(): void {
    // Followers never return to their event loops by themselves, so they are told to first.
    const words = this.#words;
    Atomics.store(words, WORDS.shutdown, 1);
    if (this.#pending.size === 0 && this.#death === undefined) {
      for (let index = 1; index < this.#workers.length; index++) passBaton(index, words);
    }
    for (const worker of this.#workers) worker.terminate();
  }
}
