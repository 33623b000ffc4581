/**
 * Drives headless Chromium over a pipe, for the page's tests. It opens no socket.
 *
 * @module
 */
import { type ChildProcess, spawn } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import type { Readable, Writable } from "node:stream";
import { pathToFileURL } from "node:url";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];
const FLAGS = [
  "--headless",
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--remote-debugging-pipe",
  "--window-size=1280,900",
];
const SHIFT = 8;

// deno-lint-ignore no-explicit-any
type Json = any;

/** The browser that QSAFE_CHROMIUM names, or else one on PATH. */
export function findChromium(): string | undefined {
  const folders = (Deno.env.get("PATH") ?? "").split(delimiter);
  return Deno.env.get("QSAFE_CHROMIUM") ||
    NAMES.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

/** A browser with one tab. */
export class Browser implements AsyncDisposable {
  /** Exceptions, and errors such as a breach of the page's content policy. */
  readonly errors: string[] = [];
  /** Every address that the tab asked for. */
  readonly requests: string[] = [];
  readonly #profile = Deno.makeTempDirSync();
  readonly #child: ChildProcess;
  readonly #exited: Promise<unknown>;
  readonly #waiting = new Map<number | string, (message: Json) => void>();
  #calls = 0;
  #sessionId: string | undefined;

  private constructor(program: string) {
    const asRoot = Deno.uid() === 0 ? ["--no-sandbox"] : [];
    const args = [...FLAGS, ...asRoot, `--user-data-dir=${this.#profile}`, "about:blank"];
    this.#child = spawn(program, args, { stdio: ["ignore", "ignore", "ignore", "pipe", "pipe"] });
    this.#exited = new Promise((resolve) => this.#child.on("close", resolve).on("error", resolve));
    let partial = "";
    (this.#child.stdio[4] as Readable).setEncoding("utf8").on("data", (chunk: string) => {
      const messages = (partial + chunk).split("\0");
      partial = messages.pop()!;
      for (const message of messages) this.#receive(JSON.parse(message));
    });
  }

  /** Starts it. */
  static async start(program: string): Promise<Browser> {
    const browser = new Browser(program);
    const { targetId } = await browser.send("Target.createTarget", { url: "about:blank" });
    const attached = await browser.send("Target.attachToTarget", { targetId, flatten: true });
    browser.#sessionId = attached.sessionId;
    for (const domain of ["Page", "Runtime", "Log", "Network"]) {
      await browser.send(`${domain}.enable`);
    }
    return browser;
  }

  #receive(message: Json): void {
    const { id, method, params } = message;
    this.#waiting.get(id ?? method)?.(message);
    if (method === "Network.requestWillBeSent") this.requests.push(params.request.url);
    if (method === "Runtime.exceptionThrown") this.errors.push(JSON.stringify(params));
    if (method === "Log.entryAdded" && params.entry.level === "error") {
      this.errors.push(params.entry.text);
    }
  }

  #next(key: number | string): Promise<Json> {
    return Promise.race([
      new Promise((resolve) => this.#waiting.set(key, resolve)),
      this.#exited.then(() => ({ error: { message: "the browser exited" } })),
    ]);
  }

  /** Makes a call of the DevTools protocol. */
  async send(method: string, params: Json = {}): Promise<Json> {
    const call = { id: ++this.#calls, method, params, sessionId: this.#sessionId };
    const reply = this.#next(call.id);
    (this.#child.stdio[3] as Writable).write(`${JSON.stringify(call)}\0`);
    const { result, error } = await reply;
    if (error) throw new Error(`${method}: ${error.message}`);
    return result;
  }

  /** Opens a file, and waits until it has loaded. */
  async open(path: string): Promise<void> {
    const loaded = this.#next("Page.loadEventFired");
    await this.send("Page.navigate", { url: pathToFileURL(path).href });
    await loaded;
  }

  /** The value of an expression in the page. */
  async evaluate(expression: string): Promise<Json> {
    const { result, exceptionDetails } = await this.send("Runtime.evaluate", {
      expression,
      returnByValue: true,
      awaitPromise: true,
    });
    if (exceptionDetails) throw new Error(`${expression}: ${result.description}`);
    return result.value;
  }

  /** The text of each element that a selector matches. */
  texts(selector: string): Promise<string[]> {
    const all = `document.querySelectorAll(${JSON.stringify(selector)})`;
    return this.evaluate(`[...${all}].map((node) => node.textContent)`);
  }

  /** Presses keys in turn, each named as in a KeyboardEvent, perhaps after `Shift+`. */
  async press(...keys: string[]): Promise<void> {
    for (const name of keys) {
      const key = name.replace(/^Shift\+/, "");
      const event = {
        key,
        modifiers: key === name ? 0 : SHIFT,
        windowsVirtualKeyCode: { Tab: 9, Enter: 13 }[key],
        text: key === "Enter" ? "\r" : undefined,
      };
      await this.send("Input.dispatchKeyEvent", { type: "keyDown", ...event });
      await this.send("Input.dispatchKeyEvent", { type: "keyUp", ...event });
    }
  }

  /** Clicks the middle of the first element that a selector matches. */
  async click(selector: string): Promise<void> {
    // A scroll redraws the list only at the next frame.
    await this.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))");
    const node = `document.querySelector(${JSON.stringify(selector)})`;
    const box = await this.evaluate(`${node}.getBoundingClientRect().toJSON()`);
    const at = { x: box.x + box.width / 2, y: box.y + box.height / 2 };
    for (const type of ["mousePressed", "mouseReleased"]) {
      await this.send("Input.dispatchMouseEvent", { type, ...at, button: "left", clickCount: 1 });
    }
  }

  async [Symbol.asyncDispose](): Promise<void> {
    this.#sessionId = undefined;
    await this.send("Browser.close").catch(() => this.#child.kill());
    await this.#exited;
    await Deno.remove(this.#profile, { recursive: true }).catch(() => {});
  }
}
