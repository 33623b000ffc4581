/**
 * The ioctl commands and bytes that the code under test compares with. Trying them reaches paths
 * that made-up traffic never would.
 *
 * @module
 */
import type { Comparison } from "../../runtime/c/wasm/image.ts";
import { withoutComments } from "../../runtime/c/wasm/source_text.ts";

/** What workloads should try. */
export interface MagicValues {
  commands: number[];
  /** Small numbers: bytes of data, and the primitives that start a control part. */
  values: number[];
}

const COMMAND = /cmd|command|ioc$|request/i;
const NOT_INPUT = /type$|cmd|flag|count|error|state|len|size/i;

/** Whether the stream head itself serves a command, so that no module could be sent it by I_STR. */
function isHeadCommand(command: number): boolean {
  return command >= 0x5300 && command <= 0x5330;
}

/** Sorts comparisons into commands and other values. */
export function magicValuesFrom(comparisons: readonly Comparison[]): MagicValues {
  const isSmall = (value: number): boolean => value >= 0 && value < 256;
  const isLarge = (value: number): boolean => Math.abs(value) >= 256;
  const commands = comparisons.filter(({ value, subject, isCase }) =>
    /^(ioc|cp)_cmd$/.test(subject) ||
    // An install routine tests a `cmd` too, against small numbers.
    (COMMAND.test(subject) ? (isCase && value !== 0) || isLarge(value) : isCase && isLarge(value))
  );
  const values = comparisons.filter(({ value, subject }) =>
    isSmall(value) && !subject.startsWith("ioc_") &&
    (!NOT_INPUT.test(subject) || /^(prim_)?type$/i.test(subject))
  );
  const distinct = (list: Comparison[]): number[] => [...new Set(list.map(({ value }) => value))];
  return {
    commands: distinct(commands).filter((command) => !isHeadCommand(command)),
    values: distinct(values),
  };
}

const OPERATORS = ["|", "&", "<<", "+", "*"] as const;
const APPLY: Record<string, (a: number, b: number) => number> = {
  "|": (a, b) => a | b,
  "&": (a, b) => a & b,
  "<<": (a, b) => a << b,
  "+": (a, b) => a + b,
  "*": (a, b) => a * b,
};

/** The value of a constant expression, or NaN. */
function evaluate(text: string, names: ReadonlyMap<string, number>): number {
  const simpler = text
    .replace(/(["'])(.)\1\.(?:charCodeAt|codePointAt)\(0\)!?/g, (_, __, c) => c.charCodeAt(0))
    .replace(/\(([^()]*)\)/, (_, inner) => String(evaluate(inner, names)));
  if (simpler !== text) return evaluate(simpler, names);
  const operator = OPERATORS.find((each) => text.includes(each));
  if (operator === undefined) {
    const word = text.trim();
    return names.get(word.split(".").at(-1)!) ?? Number(word.replaceAll("_", "") || NaN);
  }
  const values = text.split(operator).map((part) => evaluate(part, names));
  return values.some(Number.isNaN) ? NaN : values.reduce(APPLY[operator]);
}

/** Finds the comparisons with constants in TypeScript, by its text alone. */
export function comparisonsInScripts(texts: readonly string[]): Comparison[] {
  const code = texts.map(withoutComments).join("\n");
  const names = new Map<string, number>();
  const definitions = [...code.matchAll(/\b([A-Za-z_]\w*)(?:: number)?\s*[=:]\s*([^;,{}=\n]+)/g)];
  // A second pass finds what is defined in terms of a later file's names.
  for (const [, name, text] of [...definitions, ...definitions]) {
    const value = /^[A-Z]/.test(name) ? evaluate(text, names) : NaN;
    if (Number.isInteger(value)) names.set(name, value);
  }
  const found: Comparison[] = [];
  let switched = "";
  const tests = /\bswitch\s*\(.*?(\w*)\W*\{|\bcase\s+([^:\n]+):|(\w*)[)\]]*\s*[!=]==?\s*([\w.]+)/g;
  for (const [, subject, label, tested, operand] of code.matchAll(tests)) {
    switched = subject ?? switched;
    const value = evaluate(label ?? operand ?? "", names);
    if (!Number.isInteger(value)) continue;
    found.push({ value: value | 0, subject: tested ?? switched, isCase: label !== undefined });
  }
  return found;
}
