/**
 * The debugger's two modes and their commands. It knows nothing of terminals: a command comes in as
 * a line, with control keys spelled `^P`, and a screen goes out.
 *
 * @module
 */
import { encodeCore } from "../core/core_file.ts";
import { Image } from "../core/image.ts";
import { writeAtomically } from "../io/atomic_write.ts";
import { didYouMean } from "../options/suggest.ts";
import { dumpOf, KNOWN_STRUCTURES, otherStructures, subjectOf } from "./examine.ts";
import { evaluate } from "./expression.ts";
import { PRIMARY_HELP, SUBSYSTEM_HELP } from "./help.ts";
import type { Order } from "./hex_dump.ts";
import { Log } from "./log.ts";
import { expect, numberOf, wordsOf, writing } from "./operands.ts";
import { backtraceLines, shown } from "./print.ts";
import { inert, listing, Refusal, remark, type Screen, textOf, titled } from "./screen.ts";
import { ViewStack } from "./stack.ts";
import { MESSAGE_DATA } from "./structures.ts";
import { listersOf, streamNamed } from "./subsystem.ts";
import type { Schedule, Target } from "./target.ts";
import { type Reading, type Subject, type View, viewOf } from "./view.ts";

/** A command returns what to show. Nothing means the current structure. */
type Outcome = Screen | void;
type Action = (operands: string[]) => Outcome | Promise<Outcome>;

const LONGEST_WAIT_SECONDS = 86_400;

/** One session of strdb. */
export class Debugger {
  readonly target: Target;
  mode: "primary" | "subsystem" | "finished" = "primary";
  readonly #stack = new ViewStack();
  readonly #log = new Log();
  /** The last screen but a remark. */
  #showing: Screen | undefined;
  /** The dump that `:b` has just made. */
  #dump: { screen: Screen; operands: string[]; order: Order } | undefined;

  readonly #actions = new Map<string, Action>([
    ["^D", () => void (this.mode = "finished")],
    ["^K", () => this.#logScreen()],
    ["^L", () => this.mode === "subsystem" ? this.#showing : undefined],
    ["^P", () => this.#stack.pop()],
    ["^R", () => this.#reread()],
    ["^T", () => this.#stack.transpose()],
    ["^U", () => this.#stack.popToMark()],
    [">", () => this.#step((schedule) => schedule.move(1))],
    ["<", () => this.#step((schedule) => schedule.move(-1))],
    [":?", () => listing(PRIMARY_HELP)],
    [":S", () => (this.mode = "subsystem", listing(SUBSYSTEM_HELP))],
    [":b", (operands) => this.#dumpMemory(operands, "words")],
    [":core", (operands) => this.#saveCore(operands)],
    [":g", (operands) => this.#step((schedule) => schedule.goTo(stepOf(operands)))],
    [":l", (operands) => this.#log.command(operands)],
    [":m", () => this.#stack.mark()],
    [":n", ([count = "1"]) => this.#step((schedule) => schedule.move(numberOf(count, "a count")))],
    [":o", () => this.#switchOrder()],
    [":p", (operands) => this.#printOrGoBack(operands.join(" ") || "1")],
    [":bt", () => listing(backtraceLines(this.#read()))],
    [":break", (operands) => this.#step((schedule) => schedule.breakAt(...lineOf(operands)))],
    [":watch", (operands) => this.#watch(operands.join(" "))],
    [":q", () => void (this.mode = "finished")],
    [
      ":s",
      (operands) =>
        operands.length > 0 ? this.#subsystem("s", operands) : void (this.#stack.stacking = true),
    ],
    [":t", () => listing(this.#schedule().list())],
    [":u", () => void (this.#stack.stacking = false)],
    [
      ":w",
      ([seconds = "10"]) =>
        this.target.awaitEnd?.(
          1000 * Math.min(numberOf(seconds, "a number of seconds"), LONGEST_WAIT_SECONDS),
        ),
    ],
    [":x", (operands) => this.#examine(operands)],
  ]);

  constructor(target: Target) {
    this.target = target;
  }

  /** Shows the current structure, as it was when it was read. */
  current(): Screen {
    const { top, depth } = this.#stack;
    if (top === undefined) {
      const { findings } = this.target.read().manifest;
      const body = [
        ...findings,
        ...findings.length > 0 ? [""] : [],
        ":S finds a stream to show, and :? lists the commands.",
      ];
      return this.#showing = {
        kind: "structure",
        heading: [titled("No current structure", depth), ""],
        body,
      };
    }
    const { name, title, note, body, fold } = top;
    const heading = [titled(title, depth), note && `(${note})`];
    return this.#showing = {
      kind: name === MESSAGE_DATA ? "data" : "structure",
      heading,
      body,
      fold,
    };
  }

  /** Does one command. It returns nothing if there is nothing to show. */
  async execute(line: string): Promise<Screen | undefined> {
    const [word, ...operands] = wordsOf(line);
    // Where nothing is paged, the key that asks for more data has nothing left to do.
    if (word === undefined || (word === "c" && this.#showing?.kind === "data")) return undefined;
    let screen: Screen;
    try {
      this.#log.add(`${inert(line)}\n`);
      const outcome = await this.#dispatch(word, operands);
      if (this.mode === "finished") return undefined;
      screen = outcome ?? this.current();
      if (screen.kind !== "remark") this.#showing = screen;
      if (screen.kind === "structure" || screen.kind === "data") this.mode = "primary";
      if (screen.kind !== "remark") this.#log.add(`${textOf(screen)}\n`);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      screen = remark(error.message);
    }
    return screen;
  }

  #dispatch(word: string, operands: string[]): Outcome | Promise<Outcome> {
    const action = this.#actions.get(word.startsWith("^") ? word.toUpperCase() : word);
    if (action) return action(operands);
    const isKey = this.mode === "primary" && word.length === 1 && operands.length === 0;
    return isKey ? this.#navigate(word) : this.#subsystem(word.replace(/^:/, ""), operands);
  }

  #read(): Reading {
    const { manifest, segments } = this.target.read();
    return { manifest, image: new Image(manifest, segments) };
  }

  #top(): View {
    const { top } = this.#stack;
    if (top === undefined) throw new Refusal("No current structure: :S and then qh shows one");
    return top;
  }

  #show(subject: Subject, reading: Reading = this.#read()): void {
    this.#stack.push(viewOf(reading, subject));
  }

  #subsystem(name: string, operands: string[]): Outcome {
    if (name === "q") return;
    const reading = this.#read();
    if (name === "qh") {
      return this.#show({
        structure: "queue",
        address: streamNamed(reading, name, operands).head.rq,
      }, reading);
    }
    const listers = listersOf(reading.manifest);
    const lister = listers.get(name);
    if (lister === undefined) {
      const help = ` ${this.mode === "primary" ? ":?" : "?"} lists the commands.`;
      throw new Refusal(
        `Unknown command "${name}".${
          name.length > 2 && didYouMean(name, [...listers.keys()]) || help
        }`,
      );
    }
    const { top, depth } = this.#stack;
    const heading = name === "la" ? [titled(top?.title ?? "stack empty", depth), ""] : [];
    return listing(lister(reading, operands), heading);
  }

  #navigate(key: string): Outcome {
    const { name, exits } = this.#top();
    if (key === "?") {
      const lines = exits.map(({ key, field, finds }) => `'${key}' = ${field} (${finds})`);
      return listing([
        `navigation for structure ${name}`,
        ...lines.length > 0 ? lines : ["It has no pointer to follow"],
      ]);
    }
    const exit = exits.find((each) => each.key === key);
    if (exit === undefined) throw new Refusal(`'${key}' leads nowhere from here; ? lists the keys`);
    if (exit.to.address === 0) throw new Refusal(`${exit.field} is NULL`);
    this.#show(exit.to);
  }

  #reread(): void {
    const { top } = this.#stack;
    if (top) this.#stack.update(viewOf(this.#read(), top.subject));
  }

  #examine(operands: string[]): Outcome {
    const reading = this.#read();
    if (operands[0] === "?") return listing(KNOWN_STRUCTURES);
    if (operands[0] === "??") return listing(otherStructures(reading));
    this.#show(subjectOf(reading, operands), reading);
  }

  #dumpMemory(operands: string[], order: Order): Screen {
    const screen = listing(dumpOf(this.#read(), operands, order));
    this.#dump = { screen, operands, order };
    return screen;
  }

  #switchOrder(): Outcome {
    const other = (order: Order): Order => order === "words" ? "bytes" : "words";
    const dump = this.#dump;
    if (dump && dump.screen === this.#showing) {
      return this.#dumpMemory(dump.operands, other(dump.order));
    }
    const { top } = this.#stack;
    if (top?.order === undefined) throw new Refusal("No hex dump is showing");
    this.#stack.update(viewOf(this.#read(), { ...top.subject, order: other(top.order) }));
  }

  #printOrGoBack(text: string): Outcome | Promise<Outcome> {
    if (!/^-?\d\w*$/.test(text)) {
      return listing(shown(this.#read(), evaluate(this.#read(), text), text));
    }
    return this.#step((schedule) => schedule.move(-numberOf(text, "a count")));
  }

  async #watch(operand: string): Promise<Screen> {
    const [, way, text] = /^([<>]?)\s*(.*)/.exec(operand)!;
    const [schedule, value] = [this.#schedule(), evaluate(this.#read(), text)];
    if (
      !("address" in value) ||
      !this.#read().image.holds(value.address, value.type.size)
    ) {
      throw new Refusal("Only something in memory can be watched");
    }
    const happened = await schedule.watch(
      value.address,
      value.type.size,
      way ? way === ">" ? 1 : -1 : undefined,
    );
    this.#reread();
    return listing([...happened, "", ...shown(this.#read(), value, text)]);
  }

  #logScreen(): Screen {
    if (!this.#log.isOpen) throw new Refusal("No log is open; :l 'name' o opens one");
    this.#log.add(`${textOf(this.#showing ?? this.current())}\n`);
    return remark("The screen is in the log");
  }

  #saveCore(operands: string[]): Screen {
    expect(operands, ":core 'file'", 1);
    const [path] = operands;
    const bytes = encodeCore(this.target.read());
    writing(path, () => writeAtomically(path, bytes));
    return remark(`The core is in ${path}`);
  }

  #schedule(): Schedule {
    const { schedule } = this.target;
    if (schedule === undefined) {
      throw new Refusal("Only a replay can be stepped: qsafe strdb FILE.replay.json");
    }
    return schedule;
  }

  /** Moves, and shows the current structure as it then is; or with none, the step and the CPUs. */
  async #step(move: (schedule: Schedule) => Promise<string[]>): Promise<Outcome> {
    const happened = await move(this.#schedule());
    const { top, depth } = this.#stack;
    const reading = this.#read();
    if (top === undefined) {
      const cpus = listersOf(reading.manifest).get("cpus")?.(reading, []) ?? [];
      return {
        kind: "structure",
        heading: [titled("No current structure", depth), ""],
        body: [...happened, "", ...cpus],
      };
    }
    try {
      this.#stack.update(viewOf(reading, top.subject));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      this.#stack.update({
        ...top,
        note: "not yet allocated",
        body: [],
        fold: undefined,
        exits: [],
      });
    }
  }
}

function stepOf(operands: string[]): number | "fail" {
  expect(operands, ":g 'step' | start | fail | end", 1);
  const [where] = operands;
  if (where === "fail") return where;
  return where === "start" ? 0 : where === "end" ? Infinity : numberOf(where, "a step");
}

function lineOf(operands: string[]): [file: string, line: number] {
  const [, file, line] = /^(.+):(\d+)$/.exec(operands.join(" ")) ?? [];
  if (file === undefined) throw new Refusal("Usage: :break 'file':'line'");
  return [file, Number(line)];
}
