/**
 * Values of the wrong type from TypeScript, which is run without being checked. JavaScript would
 * turn each into a number or NULL, and say nothing.
 *
 * @module
 */
import { complain, warn } from "../model/complaint.ts";
import { running, who } from "../model/frame.ts";

/** The utilities that have a parameter for text. A test compares this with their types. */
export const TAKE_TEXT: ReadonlySet<string> = new Set([
  ...["ASSERT", "cmn_err", "panic", "print", "strlog", "streams_mpsleep", "LOCK_ALLOC"],
  ...["addInterrupt", "removeInterrupt", "interrupt", "mi_open_comm", "isModule", "majorOf"],
  ...["str_install", "mod_install", "strmod_add", "modunload", "ddi_intr_enable"],
  "ddi_name_to_major",
]);

const HELP = "check the file's types, with deno check or in an editor";
const LONGEST_SHOWN = 40;

function describe(value: unknown): string {
  if (typeof value === "string") return `the text ${JSON.stringify(value.slice(0, LONGEST_SHOWN))}`;
  if (value instanceof Promise) return "a promise";
  return typeof value === "object" ? "an object" : `a ${typeof value}`;
}

/** Reports a deed, such as "stores a promise in unit.id". Digits still do the work of their number. */
function report(deed: string, value: unknown, isForNumber: boolean, key: string): void {
  const works = isForNumber && typeof value === "string" && !Number.isNaN(Number(value));
  (works ? warn : complain)("wrong-type", `${who()} ${deed}`, {
    help: HELP,
    key: `${key}|${works}`,
  });
}

/** Checks what is stored in a field of some kind, if it is not what that kind usually holds. */
export function checkStored(value: unknown, field: string, kind: string): void {
  const isView = typeof value === "object" && value !== null && "addr" in value;
  // As in C, a flag or a pointer is a number, and anything but text can stand for a flag.
  const fits = value === null || value === undefined || isView ||
    (kind === "pointer" ? !value : kind === "bool" ? typeof value !== "string" : value === !!value);
  if (fits) return;
  report(
    `stores ${describe(value)} in ${field}`,
    value,
    kind !== "pointer" && kind !== "bool",
    field,
  );
}

/** Checks that none of the first `count` arguments of the running utility is text. */
export function checkNoText(args: readonly unknown[], count: number): void {
  for (let at = 0; at < count; at++) {
    if (typeof args[at] !== "string") continue;
    const place = `argument ${at + 1} of ${running.utility}()`;
    report(`passes ${describe(args[at])} as ${place}`, args[at], true, place);
  }
}
