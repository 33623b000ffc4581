/**
 * strdb on a terminal: single keys, a command line after `:`, and paging.
 *
 * @module
 */
import type { Debugger } from "./debugger.ts";
import { bodyOf, inert, type Screen } from "./screen.ts";
import { CLOSED, type Key, RESIZED, type Tty } from "./tty.ts";

/** What the conversation needs of a terminal. */
export type Keyboard = Pick<Tty, "size" | "draw" | "key">;

/** What stands under a screen that waits for a key. */
const FOOTERS: Partial<Record<Screen["kind"], string[]>> = {
  listing: ["", "-- Hit any key to continue --"],
  data: ["Type c for more data", "Any other key will quit this display"],
  structure: ["", "-- Hit space for more --"],
};
const FOOTER_ROWS = 2;
const LEAVING = ["^C", "^D", CLOSED];
const ARROWS = new Map([["Right", ">"], ["Left", "<"]]);
/** The first letters of the commands of subsystem mode. */
const STARTS_COMMAND = /^[?cdghlpqsvw]$/;

function isControl(key: Key): boolean {
  return key.length === 2 && key[0] === "^";
}

function isCharacter(key: Key): boolean {
  return [...key].length === 1;
}

function wrapped(line: string, columns: number): string[] {
  return line.match(new RegExp(`.{1,${columns}}(?= |$)|.{1,${columns}}`, "gu")) ?? [""];
}

class Conversation {
  readonly #strdb: Debugger;
  readonly #tty: Keyboard;
  #screen: Screen;
  #page = 0;
  /** The screen waits for a key, to turn its page or to be dismissed. */
  #isPaused = true;
  #remark = "";
  /** What has been typed after the colon, while there is one. */
  #line: string | undefined;

  constructor(strdb: Debugger, tty: Keyboard) {
    this.#strdb = strdb;
    this.#tty = tty;
    this.#screen = strdb.current();
  }

  /** The lines of the present page, and whether another follows. */
  #layOut(): { lines: string[]; hasMore: boolean } {
    const { rows, columns } = this.#tty.size;
    const screen = this.#screen;
    const heading = screen.heading.map(inert);
    const room = rows - 1 - heading.length;
    const body = bodyOf(screen, room).flatMap((line) => wrapped(line, columns));
    const fits = body.length <= room - (screen.kind === "listing" ? FOOTER_ROWS : 0);
    const length = fits ? room : Math.max(room - FOOTER_ROWS, 1);
    this.#page = Math.min(this.#page, Math.max(Math.ceil(body.length / length) - 1, 0));
    const end = (this.#page + 1) * length;
    return { lines: [...heading, ...body.slice(end - length, end)], hasMore: end < body.length };
  }

  /** Whether the screen waits for a key, given whether it has more pages. */
  #waits(hasMore: boolean): boolean {
    return this.#isPaused && (hasMore || this.#screen.kind === "listing");
  }

  draw(): void {
    const { lines, hasMore } = this.#layOut();
    const waits = this.#waits(hasMore);
    const footer = waits ? FOOTERS[this.#screen.kind]! : [];
    const { rows, columns } = this.#tty.size;
    const page = [...lines, ...footer];
    if (this.#line === undefined || waits) {
      const last = inert(this.#remark || this.#strdb.target.status());
      return this.#tty.draw(page, last.slice(0, columns));
    }
    const remark = this.#remark ? ["", ...wrapped(inert(this.#remark), columns)] : [];
    const prompt = `:${inert(this.#line)}`.slice(1 - columns);
    this.#tty.draw([...page.slice(0, Math.max(rows - 1 - remark.length, 0)), ...remark], prompt);
  }

  async press(key: Key): Promise<void> {
    this.#remark = "";
    if (key === "^C" && this.#line) return this.#endLine();
    if (LEAVING.includes(key)) return await this.#execute("^D");
    if (this.#answersPause(key)) return;
    if (this.#line !== undefined) return await this.#edit(key);
    if (key === ":") this.#line = "";
    else if (ARROWS.has(key)) await this.#execute(ARROWS.get(key)!);
    else if (isControl(key) || isCharacter(key)) await this.#execute(key);
  }

  /** Takes a key that turns a page or dismisses a listing. One that is plainly a command goes on. */
  #answersPause(key: Key): boolean {
    const { hasMore } = this.#layOut();
    if (!this.#waits(hasMore) || key === "^K" || key === "^L") return false;
    const { kind } = this.#screen;
    const inSubsystem = this.#strdb.mode === "subsystem";
    const isCommand = key === ":" || isControl(key) ||
      (inSubsystem
        ? STARTS_COMMAND.test(key)
        : kind === "structure" && key !== " " && isCharacter(key));
    if (
      hasMore && (kind === "data" ? key === "c" : !isCommand && key !== "q" && key !== "Escape")
    ) {
      this.#page++;
      return true;
    }
    this.#isPaused = false;
    if (kind === "listing" && !inSubsystem && !isCommand) this.#show(this.#strdb.current());
    return !isCommand;
  }

  async #edit(key: Key): Promise<void> {
    const line = this.#line!;
    if (key === "Enter") {
      const isBare = this.#strdb.mode === "subsystem" || line.trim() === "";
      await this.#execute(isBare ? line : `:${line.trim()}`);
    } else if (key === "Escape" || (line === "" && key === "Erase")) this.#endLine();
    else if (key === "Erase") this.#line = [...line].slice(0, -1).join("");
    else if (key === "^U" && line !== "") this.#line = "";
    else if (isControl(key) && line === "") await this.#execute(key);
    else if (isCharacter(key)) this.#line = line + key;
  }

  #endLine(): void {
    const inSubsystem = this.#strdb.mode === "subsystem";
    this.#line = inSubsystem ? "" : undefined;
    // A listing that was left up to type under goes once the line is done.
    if (!inSubsystem && !this.#isPaused && this.#screen.kind === "listing") {
      this.#show(this.#strdb.current());
    }
  }

  async #execute(command: string): Promise<void> {
    const wasPrimary = this.#strdb.mode === "primary";
    const screen = await this.#strdb.execute(command);
    if (screen?.kind === "remark") this.#remark = screen.body[0];
    else if (screen) this.#show(screen);
    // The menu that opens subsystem mode has the prompt straight under it.
    if (wasPrimary && this.#strdb.mode === "subsystem") this.#isPaused = this.#layOut().hasMore;
    this.#endLine();
  }

  #show(screen: Screen): void {
    this.#screen = screen;
    this.#page = 0;
    this.#isPaused = true;
  }
}

/** Takes keys until the user leaves. */
export async function converseByKeys(strdb: Debugger, tty: Keyboard): Promise<void> {
  const conversation = new Conversation(strdb, tty);
  while (strdb.mode !== "finished") {
    conversation.draw();
    const key = await tty.key();
    if (key !== RESIZED) await conversation.press(key);
  }
}
