/**
 * strdb on a simulation as it runs, and afterwards on the memory that it left.
 *
 * @module
 */
import { control } from "../../cpu/state.ts";
import type { Session } from "../../props/campaign/session.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import { captureCore } from "../core/capture.ts";
import type { Core } from "../core/core.ts";
import { converse, isInteractive } from "./converse.ts";
import type { Target } from "./target.ts";

/** A script cannot see how far the run has got, so a short run is given this long to end first. */
const SCRIPT_WAIT_MS = 3000;
const STOP_EVERY_MS = 20;

/** The debugger beside one run. Dispose of it to take the terminal back. */
export class LiveDebugger implements Target, Disposable {
  readonly #session: Session;
  readonly #end = Promise.withResolvers<void>();
  readonly #abort = new AbortController();
  readonly #left: Promise<void>;
  readonly ended: Promise<void> = this.#end.promise;
  #final: Core | undefined;

  /** Starts strdb on a session whose run is about to begin. Leaving strdb stops the run. */
  constructor(session: Session) {
    this.#session = session;
    this.#left = this.#converse().finally(() => this.#stopRun());
    // An error waits here until `finish` asks for it.
    this.#left.catch(() => {});
  }

  read(): Core {
    return this.#final ?? captureCore(this.#session, []);
  }

  status(): string {
    if (this.#final === undefined) return "running; ^R reads memory again";
    const { step, findings: [first = "nothing was found"] } = this.#final.manifest;
    return `ended at step ${step}; ${first}`;
  }

  /** Keeps memory as the run left it, and waits for the user to leave. Later calls only wait. */
  async finish(findings: readonly Finding[]): Promise<void> {
    this.#final ??= captureCore(this.#session, findings);
    this.#end.resolve();
    await this.#left;
  }

  awaitEnd(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, ms);
      this.ended.then(() => (clearTimeout(timer), resolve()));
    });
  }

  async #converse(): Promise<void> {
    await this.awaitEnd(isInteractive() ? 0 : SCRIPT_WAIT_MS);
    if (!this.#abort.signal.aborted) await converse(this, this.#abort.signal);
  }

  /** Lowers the run's step limit, again and again in case the run has yet to set its own. */
  async #stopRun(): Promise<void> {
    const { memory, inventory } = this.#session;
    const { offset } = inventory.layouts.find(({ name }) => name === "control")!.fields
      .find(({ name }) => name === "stepLimit")!;
    while (this.#final === undefined && !this.#abort.signal.aborted) {
      Atomics.store(new Int32Array(memory.buffer), (control.addr + offset) >> 2, 0);
      await this.awaitEnd(STOP_EVERY_MS);
    }
  }

  [Symbol.dispose](): void {
    this.#abort.abort();
  }
}
