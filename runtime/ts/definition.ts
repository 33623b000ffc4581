/**
 * Modules and drivers that are written in TypeScript.
 *
 * @module
 */
import { type FieldType, type Layout, struct, type Values, type View } from "../../cpu/layout.ts";
import { reserveStatic } from "../memory/statics.ts";
import { InputError } from "../model/input_error.ts";
import { type PlatformName, PLATFORMS } from "../model/platform.ts";
import { type AnyFunction, registerFunction } from "../model/routine.ts";
import { definitionSite, type Site } from "../model/site.ts";
import type { Credentials, Device, Message, Queue } from "../model/structs.ts";
import type { Limits } from "../streams/qinit.ts";
import * as c from "../model/constants.ts";

/** The procedures of one queue. They are plain functions, and never sleep. */
export interface Side<State> extends Limits {
  /** By default it queues for `service` if there is one, and otherwise passes the message on. */
  put?(q: Queue<State>, mp: Message): unknown;
  /** A driver's read side gets one that passes messages up, unless this is null. */
  service?: ((q: Queue<State>) => unknown) | null;
}

/** What `module` and `driver` are given. Limits here apply to every side that has none of its own. */
export interface Declaration<State> extends Limits {
  name: string;
  /** The install flags of the platform, such as `STR_MPSAFE | STR_QSAFETY` or `D_MP | D_MTQPAIR`. */
  flags?: number;
  /** An SQLVL_ level. */
  level?: number;
  /** The group of SQLVL_ELSEWHERE. */
  group?: string;
  /** Needed only where the flags do not tell. */
  platform?: PlatformName;
  /** A driver's major number. */
  major?: number;
  /** Each instance gets a zeroed one as `q.state` before open, and loses it after close. */
  state?: Layout<State>;
  /** Every function that is given to timeout, bufcall, qwriter and the like. */
  callbacks?: Record<string, AnyFunction>;
  /** A driver's interrupt handler. */
  interrupt?: { level: number; handler(): unknown };
  /** Returns an errno to refuse. It is called again, with the same state, for each later open. */
  open?(
    q: Queue<State>,
    device: Device,
    flag: number,
    sflag: number,
    credentials: Credentials,
  ): number | void | Promise<number | void>;
  close?(q: Queue<State>, flag: number, credentials: Credentials): unknown;
  /** Runs once no instance is open, and returns an errno to refuse. Without it the module is never unloaded. */
  unload?(): number | void | Promise<number | void>;
  read?: Side<State>;
  write?: Side<State>;
  /** The lower half of a multiplexor. */
  muxRead?: Side<unknown>;
  muxWrite?: Side<unknown>;
}

const SIDES = { read: "r", write: "w", muxRead: "lr", muxWrite: "lw" } as const;
const KEYS = [
  ...Object.keys(SIDES),
  ..."name flags level group platform major state callbacks interrupt open close unload".split(" "),
];
const LIMIT_KEYS = ["minpsz", "maxpsz", "hiwat", "lowat"];
const NUMBER_KEYS = [...LIMIT_KEYS, "flags", "level", "major"];

/** The name of a side in a declaration. */
export type SideName = keyof typeof SIDES;

/** A module or driver, ready to install. */
export class Definition {
  readonly name: string;
  readonly isDriver: boolean;
  readonly declaration: Declaration<unknown>;
  readonly site: Site | undefined = definitionSite();

  constructor(declaration: Declaration<unknown>, isDriver: boolean) {
    const { name } = declaration ?? {};
    if (typeof name !== "string" || !/^[^\s/]+$/.test(name)) {
      throw new InputError("A module or driver needs a name, with no spaces or slashes");
    }
    this.name = name;
    this.isDriver = isDriver;
    this.declaration = declaration;
    this.#checkKeys(declaration, KEYS, "");
    const { open, close, callbacks = {}, interrupt, platform, state } = declaration;
    if (platform !== undefined && !Object.hasOwn(PLATFORMS, platform)) {
      const known = Object.keys(PLATFORMS).join(", ");
      throw new InputError(`${name}: platform "${platform}" is not one of ${known}`);
    }
    if (state !== undefined && state?.kind !== "struct") {
      throw new InputError(`${name}: state must be what struct() returns`);
    }
    if (interrupt !== undefined && !(isDriver && interrupt?.handler)) {
      throw new InputError(`${name}: only a driver can have an interrupt, and it needs a handler`);
    }
    this.#register(open, "open");
    this.#register(close, "close");
    this.#register(declaration.unload, "unload");
    this.#register(interrupt?.handler, "intr", "handler");
    for (const [key, prefix] of Object.entries(SIDES)) {
      const side = declaration[key as SideName];
      this.#checkKeys(side ?? {}, ["put", "service"], `${key}.`);
      this.#register(side?.put, `${prefix}put`, "put");
      this.#register(side?.service, `${prefix}srv`, "service");
    }
    for (const [key, callback] of Object.entries(callbacks)) this.#register(callback, key);
  }

  #checkKeys(given: object, known: string[], prefix: string): void {
    if (typeof given !== "object") {
      throw new InputError(
        `${this.name}: ${prefix.slice(0, -1)} must be an object: { put, service }`,
      );
    }
    for (const [key, value] of Object.entries(given)) {
      if (!NUMBER_KEYS.includes(key) || value === undefined || Number.isInteger(value)) continue;
      throw new InputError(`${this.name}: ${prefix}${key} must be a whole number, not ${value}`);
    }
    const all = [...known, ...LIMIT_KEYS];
    const unknown = Object.keys(given).find((key) => !all.includes(key));
    if (unknown === undefined) return;
    throw new InputError(`${this.name}: "${prefix}${unknown}" is not one of ${all.join(", ")}`);
  }

  /** A method written in place is named by its role, such as wput; any other keeps its own name. */
  #register(code: AnyFunction | null | undefined, role: string, key: string = role): void {
    if (code === undefined || code === null) return;
    if (typeof code !== "function") throw new InputError(`${this.name}: ${role} is not a function`);
    registerFunction(code, code.name === key ? role : code.name || role, this.name, this.site);
  }

  /** The platform that its flags belong to, if they tell. */
  get platform(): PlatformName | undefined {
    const { platform, flags = 0 } = this.declaration;
    if (platform !== undefined) return platform;
    if (flags >= c.D_MP) return "solaris";
    if (flags & (c.MGR_IS_MP | c.STR_IS_DEVICE | c.STR_IS_MODULE)) return "hpux";
    return undefined;
  }
}

/** Declares a module, which I_PUSH finds by name. */
export function module<State = null>(declaration: Declaration<State>): Definition {
  return new Definition(declaration as Declaration<unknown>, false);
}

/** Declares a driver, which processes open as /dev/NAME. */
export function driver<State = null>(declaration: Declaration<State>): Definition {
  return new Definition(declaration as Declaration<unknown>, true);
}

/** Declares global variables that every CPU shares. They are zero at the start of each run. */
export function shared<F extends Record<string, FieldType>>(
  name: string,
  fields: F,
): View & Values<F> {
  const layout = struct(name, fields);
  return layout.at(reserveStatic(layout.size, name, layout));
}
