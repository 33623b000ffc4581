/**
 * The terminal: raw keys in, whole screens out, and put back as it was on every way out.
 *
 * @module
 */
import { write } from "../io/terminal.ts";

/** A key: a character, a control key such as `^P`, or one of the names in {@linkcode keysOf}. */
export type Key = string;

/** What {@linkcode Tty.key} gives when the window has changed size. */
export const RESIZED: Key = "Resized";
/** What it gives once there will be no more keys. */
export const CLOSED: Key = "Closed";

/** The alternate screen, and no wrapping at the right edge. */
const ENTER = "\x1b[?1049h\x1b[?7l";
const LEAVE = "\x1b[?7h\x1b[?1049l";
const FATAL_SIGNALS = { SIGHUP: 1, SIGINT: 2, SIGQUIT: 3, SIGTERM: 15 } as const;
const FATAL_EVENTS = ["unload", "error", "unhandledrejection"];
const NAMED = new Map([["\r", "Enter"], ["\n", "Enter"], ["\x7f", "Erase"], ["\b", "Erase"]]);

/** Splits what a terminal sent into keys. An escape sequence is one: Left, Right or Escape. */
export function keysOf(text: string): Key[] {
  // deno-lint-ignore no-control-regex
  return (text.match(/\x1b(?:\[[0-?]*[ -/]*[@-~]|O.)?|\r\n|./gsu) ?? []).map((key) => {
    if (key[0] === "\x1b") {
      return key.endsWith("C") ? "Right" : key.endsWith("D") ? "Left" : "Escape";
    }
    return NAMED.get(key[0]) ??
      (key < " " ? `^${String.fromCharCode(key.charCodeAt(0) + 64)}` : key);
  });
}

/** The terminal, for as long as strdb has it. Dispose of it to give it back. */
export class Tty implements Disposable {
  readonly #keys: Key[] = [];
  readonly #signals = new Map<Deno.Signal, () => void>();
  readonly #decoder = new TextDecoder();
  #isOpen = true;
  #isReading = false;
  #wake: () => void = () => {};

  constructor() {
    for (const [name, number] of Object.entries(FATAL_SIGNALS)) {
      this.#signals.set(name as Deno.Signal, () => Deno.exit(128 + number));
    }
    this.#signals.set("SIGWINCH", () => this.#arrive([RESIZED]));
    if (Deno.build.os === "windows") this.#signals.clear();
    for (const [name, handler] of this.#signals) Deno.addSignalListener(name, handler);
    for (const name of FATAL_EVENTS) globalThis.addEventListener(name, this.#restore);
    Deno.stdin.setRaw(true);
    write("stdout", ENTER);
  }

  /** The size of the window. */
  get size(): { rows: number; columns: number } {
    const { rows, columns } = Deno.consoleSize();
    return { rows: Math.max(rows || 24, 6), columns: Math.max(columns || 80, 20) };
  }

  /** Replaces the screen with lines that are safe to print. `last` goes on the bottom row. */
  draw(lines: readonly string[], last: string): void {
    const rows = lines.map((line) => `\x1b[2K${line}\r\n`).join("");
    if (this.#isOpen) write("stdout", `\x1b[H${rows}\x1b[J\x1b[${this.size.rows};1H${last}`);
  }

  /** Waits for a key. */
  async key(): Promise<Key> {
    while (this.#isOpen && this.#keys.length === 0) {
      if (!this.#isReading) this.#read();
      await new Promise<void>((wake) => this.#wake = wake);
    }
    return this.#isOpen ? this.#keys.shift()! : CLOSED;
  }

  /** Has the screen drawn again, because what it says has changed. */
  refresh(): void {
    this.#arrive([RESIZED]);
  }

  #arrive(keys: Key[]): void {
    this.#keys.push(...keys);
    this.#wake();
  }

  async #read(): Promise<void> {
    this.#isReading = true;
    const buffer = new Uint8Array(1024);
    const length = await Deno.stdin.read(buffer).catch(() => null);
    this.#isReading = false;
    if (length === null) return this.#arrive([CLOSED]);
    this.#arrive(keysOf(this.#decoder.decode(buffer.subarray(0, length), { stream: true })));
  }

  readonly #restore = (): void => {
    if (!this.#isOpen) return;
    this.#isOpen = false;
    this.#wake();
    try {
      Deno.stdin.setRaw(false);
      write("stdout", LEAVE);
    } catch {
      // The terminal has hung up, so there is nothing to restore.
    }
  };

  [Symbol.dispose](): void {
    this.#restore();
    for (const [name, handler] of this.#signals) Deno.removeSignalListener(name, handler);
    this.#signals.clear();
    for (const name of FATAL_EVENTS) globalThis.removeEventListener(name, this.#restore);
  }
}
