import type { Verdict } from "../../props/campaign/verdict.ts";
import { count, write } from "./terminal.ts";

const CLEAR_LINE = "\r\x1b[K";

/** One line on standard error that a search keeps rewriting, if that is a terminal. */
export class ProgressLine implements Disposable {
  #shown = false;

  /** Shows how far a search has got towards `total` schedules. */
  show({ schedules, seconds, failures, seed }: Verdict, total: number): void {
    const of = total === Infinity ? "" : ` of ${count(total)}`;
    const rate = count(Math.round(schedules / Math.max(seconds, 0.001)));
    this.say(
      `${count(schedules)}${of} schedules, ${rate}/s, ${failures.length} found, seed ${seed}`,
    );
  }

  /** Shows any text. */
  say(text: string): void {
    if (!Deno.stderr.isTerminal()) return;
    write("stderr", CLEAR_LINE + text);
    this.#shown = true;
  }

  [Symbol.dispose](): void {
    if (this.#shown) write("stderr", CLEAR_LINE);
  }
}
