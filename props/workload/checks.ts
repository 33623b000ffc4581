/**
 * What a user adds to `qsafe check`: ioctls, messages and invariants. Every Worker loads this file.
 *
 * @module
 */
import type * as FastCheck from "fast-check";
import type { Sys } from "../../runtime/head/mod.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { definitionSite, type Site } from "../../runtime/model/site.ts";
import type { Queue } from "../../runtime/model/structs.ts";

/** Bytes, or text as UTF-8. */
export type Content = string | ArrayLike<number>;

/** Fixed bytes, or a function that is given fast-check and returns an arbitrary of them. */
export type ContentSource = Content | ((fc: typeof FastCheck) => FastCheck.Arbitrary<Content>);

/** An ioctl for workloads to use. */
export interface IoctlShape {
  command: number;
  data?: ContentSource;
  /** It is sent as a transparent ioctl, not by I_STR. */
  transparent?: boolean;
  /** If it reaches the test driver, that acknowledges it and returns the data. */
  acknowledged?: boolean;
}

/** A message for workloads to use. */
export interface MessageShape {
  /** By default M_PROTO if it has a control part, and otherwise M_DATA. */
  type?: number;
  band?: number;
  /** The first block of any message but an M_DATA. */
  control?: ContentSource;
  data?: ContentSource;
}

/** A copy of an M_DATA, M_PROTO or M_PCPROTO message. */
export interface Packet {
  type: number;
  band: number;
  control: Uint8Array;
  data: Uint8Array;
}

/** The messages that have travelled one way along a stream, oldest first. */
export interface Traffic {
  sent: Packet[];
  arrived: Packet[];
}

/** One open instance of a module or driver, at rest. */
// deno-lint-ignore no-explicit-any
export interface Observation<State = any> {
  /** The name of the module or driver. */
  name: string;
  /** Its read queue. Read its fields and its state, but call no utility. */
  q: Queue<State>;
  /** From above to the test driver. Nothing arrives if the stream ends in the user's driver. */
  down: Traffic;
  /** From the test driver to above. */
  up: Traffic;
  /**
   * Nothing gives cause for a message to be lost, held or out of order: the stream has one process
   * and one instance of the user's, and no flush, error, hangup, stop, ioctl of its own or fault.
   */
  steady: boolean;
}

/** Fails by returning false or by throwing. */
// deno-lint-ignore no-explicit-any
export type Invariant<State = any> = (seen: Observation<State>) => unknown;

/** What `checks` is given. */
// deno-lint-ignore no-explicit-any
export interface ChecksDeclaration<State = any> {
  ioctls?: readonly IoctlShape[];
  /** Messages that come from above. */
  down?: readonly MessageShape[];
  /** Messages that come from the driver. */
  up?: readonly MessageShape[];
  /** No data or protocol message is made up: only those in `down` and `up` are sent. */
  onlyMine?: boolean;
  /** False keeps workloads from learning from comparisons, and from changing the ioctls given here. */
  guess?: boolean;
  /** Runs after each open and its pushes, to bind or configure the stream. */
  prepare?(sys: Sys, fd: number): unknown;
  /** By name. Each is tested on every open instance whenever its stream has drained. */
  invariants?: Record<string, Invariant<State>>;
}

const KEYS = ["ioctls", "down", "up", "onlyMine", "guess", "prepare", "invariants"];

function demand(condition: boolean, problem: string): void {
  if (!condition) throw new InputError(`checks(): ${problem}`);
}

function checkKeys(given: unknown, keys: string[], what: string): void {
  demand(typeof given === "object" && given !== null, `${what} must be an object`);
  const unknown = Object.keys(given as object).find((key) => !keys.includes(key));
  demand(unknown === undefined, `"${unknown}" in ${what} is not one of ${keys.join(", ")}`);
}

function isByte(value: number): boolean {
  return Number.isInteger(value) && value >= 0 && value <= 255;
}

/** A user's additions to the generated workloads. */
export class Checks {
  readonly declaration: ChecksDeclaration;
  readonly site: Site | undefined = definitionSite();

  constructor(declaration: ChecksDeclaration) {
    checkKeys(declaration, KEYS, "its argument");
    const { ioctls = [], down = [], up = [], prepare, invariants = {} } = declaration;
    demand([ioctls, down, up].every(Array.isArray), "ioctls, down and up must be lists");
    for (const ioctl of ioctls) {
      checkKeys(ioctl, ["command", "data", "transparent", "acknowledged"], "an ioctl");
      demand(Number.isInteger(ioctl.command), "an ioctl needs a whole number as its command");
    }
    for (const message of [...down, ...up]) {
      checkKeys(message, ["type", "band", "control", "data"], "a message");
      demand([message.type ?? 0, message.band ?? 0].every(isByte), "a type or band is 0 to 255");
    }
    demand(
      [prepare ?? isByte, ...Object.values(invariants)].every((each) => typeof each === "function"),
      "prepare and each invariant must be a function",
    );
    this.declaration = declaration;
  }
}

/**
 * Declares ioctls, messages and invariants for `qsafe check`. Export the result from any TypeScript
 * file that check is given, beside C or not.
 */
// deno-lint-ignore no-explicit-any
export function checks<State = any>(declaration: ChecksDeclaration<State>): Checks {
  return new Checks(declaration);
}
