/** `deno task` and `npx` pass on a signal that the terminal has already sent to all, so it comes twice. */
const ECHO_MS = 500;
/** The exit status of a process that a signal has ended. */
const KILLED = { SIGINT: 130, SIGTERM: 143 };

type StopSignal = keyof typeof KILLED;

let stoppedBy: StopSignal | undefined;

/** The exit status that tells of the signal which stopped this process's search, if one did. */
export function signalStatus(): number | undefined {
  return stoppedBy && KILLED[stoppedBy];
}

/** Turns Ctrl-C, or a scheduler's SIGTERM, into a request to stop. A second one ends the process. */
export class Interruption implements Disposable {
  readonly #controller = new AbortController();
  readonly #listeners = new Map<StopSignal, () => void>();
  #askedAt = 0;

  constructor() {
    const signals: StopSignal[] = Deno.build.os === "windows" ? ["SIGINT"] : ["SIGINT", "SIGTERM"];
    for (const name of signals) {
      const listener = (): void => this.#take(name);
      this.#listeners.set(name, listener);
      Deno.addSignalListener(name, listener);
    }
  }

  /** Aborted once the user has asked to stop. */
  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  #take(name: StopSignal): void {
    if (!this.signal.aborted) {
      stoppedBy = name;
      this.#askedAt = performance.now();
      this.#controller.abort();
    } else if (performance.now() - this.#askedAt > ECHO_MS) Deno.exit(KILLED[name]);
  }

  [Symbol.dispose](): void {
    // Once stopping, the listeners stay, so that a late echo cannot kill the process before its report.
    if (this.signal.aborted) return;
    for (const [name, listener] of this.#listeners) Deno.removeSignalListener(name, listener);
  }
}
