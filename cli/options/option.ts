/**
 * Declaring and reading command-line options.
 *
 * @module
 */
import { parseArgs } from "node:util";
import { InputError } from "../../runtime/model/input_error.ts";
import { asLongOptions } from "./cc_arguments.ts";
import { didYouMean } from "./suggest.ts";

/** An option whose value, once read, is a `T`. */
export interface Option<T> {
  /** What its value is called in the help. A flag has none. */
  readonly value?: string;
  readonly short?: string;
  readonly help: string;
  /** Reads every use of it, in order. `name` is as the user writes it, such as `--cpus`. */
  read(uses: string[], name: string): T;
}

/** Options by their long names. */
export type Options = Record<string, Option<unknown>>;

/** The values of a set of options. Those that were not given are absent. */
export type ValuesOf<O extends Options> = {
  [K in keyof O]?: O[K] extends Option<infer T> ? T : never;
};

/** Reads one value of an option. */
export type Reader<T> = (text: string, name: string) => T;

/** An option with no value. */
export function flag(help: string): Option<boolean> {
  return { help, read: (): boolean => true };
}

/** An option whose last use counts. */
export function single<T>(value: string, help: string, reader: Reader<T>): Option<T> {
  return { value, help, read: (uses: string[], name: string): T => reader(uses.at(-1)!, name) };
}

/** An option that may be repeated. */
export function repeated<T>(
  value: string,
  help: string,
  reader: Reader<T>,
  short?: string,
): Option<T[]> {
  return {
    value,
    help,
    short,
    read: (uses: string[], name: string): T[] => uses.map((use) => reader(use, name)),
  };
}

/** Reads any text that is not empty. */
export function text(given: string, name: string): string {
  if (given === "") throw new InputError(`${name} needs a value`);
  return given;
}

/** Reads a whole number in a range. Commas and underscores may group its digits in threes. */
export function integer(least: number, most: number): Reader<number> {
  return (given: string, name: string): number => {
    const isWhole = /^(\d+|\d{1,3}([,_]\d{3})+)$/.test(given.trim());
    const value = isWhole ? Number(given.replace(/[,_]/g, "")) : NaN;
    if (value >= least && value <= most) return value;
    throw new InputError(`${name} takes a whole number from ${least} to ${most}, not "${given}"`);
  };
}

/** Reads one of some words, in any letter case. `aliases` are accepted, but not offered. */
export function oneOf<T>(words: Record<string, T>, aliases: Record<string, T> = {}): Reader<T> {
  return (given: string, name: string): T => {
    const all = new Map(Object.entries({ ...words, ...aliases }));
    const word = given.trim().toLowerCase();
    if (all.has(word)) return all.get(word)!;
    const offered = Object.keys(words);
    const hint = didYouMean(word, [...all.keys()]) || ` It takes one of ${offered.join(", ")}.`;
    throw new InputError(`${name} does not take "${given}".${hint}`);
  };
}

/** Reads one of a list of words as itself. */
export function word<const T extends string>(
  words: readonly T[],
  aliases: Record<string, NoInfer<T>> = {},
): Reader<T> {
  return oneOf(Object.fromEntries(words.map((each) => [each, each])), aliases);
}

/** Splits arguments into the values of options and the rest. Whatever takes -D takes all cc's flags. */
export function readArguments<O extends Options>(
  args: string[],
  options: O,
): { values: ValuesOf<O>; operands: string[] } {
  const takesValue = (name: string): boolean | undefined =>
    Object.hasOwn(options, name) ? options[name].value !== undefined : undefined;
  const { tokens, positionals } = parseArgs({
    args: "define" in options ? asLongOptions(args, takesValue) : args,
    options: Object.fromEntries(
      Object.entries(options).map(([name, { value, short }]) => [
        name,
        { type: value === undefined ? "boolean" : "string", ...short && { short } } as const,
      ]),
    ),
    strict: false,
    allowPositionals: true,
    tokens: true,
  });
  const uses = new Map<string, { written: string; values: string[] }>();
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    const { name, rawName, value, inlineValue } = token;
    if (!Object.hasOwn(options, name)) {
      const hint = didYouMean(
        rawName.toLowerCase(),
        Object.keys(options).map((each) => `--${each}`),
      );
      throw new InputError(`Unknown option ${rawName}.${hint || " See --help."}`);
    }
    if (!takesValue(name) && value !== undefined) throw new InputError(`${rawName} takes no value`);
    if (takesValue(name) && (value === undefined || (!inlineValue && value.startsWith("--")))) {
      throw new InputError(`${rawName} needs a value: ${options[name].value}`);
    }
    uses.set(name, { written: rawName, values: [...uses.get(name)?.values ?? [], value ?? ""] });
  }
  const values = [...uses].map((
    [name, { written, values }],
  ) => [name, options[name].read(values, written)]);
  return { values: Object.fromEntries(values), operands: positionals };
}
