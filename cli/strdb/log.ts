import { resolve } from "node:path";
import { expect, writing } from "./operands.ts";
import { Refusal } from "./screen.ts";

/** The log file of `:l`. It is added to, never overwritten. */
export class Log {
  #path: string | undefined;

  /** Whether a log is open. */
  get isOpen(): boolean {
    return this.#path !== undefined;
  }

  /** Does `:l`. */
  command(operands: string[]): void {
    const usage = ":l 'name' 'o|c'";
    expect(operands, usage, 2);
    const [path, action] = operands;
    if (action === "o") {
      writing(path, () => Deno.writeTextFileSync(path, "", { append: true }));
      this.#path = path;
    } else if (action !== "c") throw new Refusal(`Usage: ${usage}`);
    else if (this.#path && resolve(this.#path) === resolve(path)) this.#path = undefined;
    else throw new Refusal(`${path} is not the open log`);
  }

  /** Adds text, if a log is open. A log that cannot be written is closed. */
  add(text: string): void {
    const path = this.#path;
    if (path === undefined) return;
    this.#path = undefined;
    writing(path, () => Deno.writeTextFileSync(path, text, { append: true }));
    this.#path = path;
  }
}
