/**
 * Checking JSON that comes from a file, so that a damaged one is refused by the name of its bad field.
 *
 * @module
 */
import { InputError } from "../../runtime/model/input_error.ts";
import { readUserText } from "../../runtime/model/user_file.ts";

/** Returns a value as a `T`, or throws an InputError that says what `path` should have been. */
export type Shape<T> = (value: unknown, path: string) => T;

function expect(holds: boolean, path: string, wanted: string): asserts holds {
  if (!holds) throw new InputError(`${path} is not ${wanted}`);
}

/** Any text. */
export const string: Shape<string> = (value: unknown, path: string): string => {
  expect(typeof value === "string", path, "text");
  return value as string;
};

/** True or false. */
export const boolean: Shape<boolean> = (value: unknown, path: string): boolean => {
  expect(typeof value === "boolean", path, "true or false");
  return value as boolean;
};

/** A whole number in a range. */
export function whole(least: number, most: number): Shape<number> {
  return (value, path) => {
    const number = value as number;
    expect(
      Number.isInteger(number) && number >= least && number <= most,
      path,
      `a whole number from ${least} to ${most}`,
    );
    return number;
  };
}

/** A number of 32 bits, signed or not. */
export const anyWord: Shape<number> = whole(-(2 ** 31), 2 ** 32 - 1);

/** An object with any keys. */
export function record<T>(shape: Shape<T>): Shape<Record<string, T>> {
  return (value, path) =>
    object(Object.fromEntries(Object.keys(value ?? {}).map((key) => [key, shape])))(value, path);
}

/** One of some values. */
export function among<const T>(values: readonly T[]): Shape<T> {
  return (value, path) => {
    expect(values.includes(value as T), path, `one of ${values.join(", ")}`);
    return value as T;
  };
}

/** A value that may be absent. */
export function optional<T>(shape: Shape<T>): Shape<T | undefined> {
  return (value, path) => value === undefined ? undefined : shape(value, path);
}

/** A list. */
export function list<T>(shape: Shape<T>): Shape<T[]> {
  return (value, path) => {
    expect(Array.isArray(value), path, "a list");
    return (value as unknown[]).map((item, index) => shape(item, `${path}[${index}]`));
  };
}

/** An object with these fields. Any others are dropped. */
export function object<F extends Record<string, Shape<unknown>>>(
  fields: F,
): Shape<{ [K in keyof F]: ReturnType<F[K]> }> {
  return (value, path) => {
    expect(typeof value === "object" && value !== null && !Array.isArray(value), path, "an object");
    const entries = Object.entries(fields)
      .map((
        [key, shape],
      ) => [key, shape((value as Record<string, unknown>)[key], path ? `${path}.${key}` : key)]);
    return Object.fromEntries(entries.filter(([, checked]) => checked !== undefined));
  };
}

/** Reads a JSON file, in any Unicode encoding. `kind` is such as "a replay file". */
export function readJson(path: string, kind: string): unknown {
  const text = readUserText(path);
  if (text.trim() === "") throw new InputError(`${path} is not ${kind}: it is empty`);
  try {
    return JSON.parse(text);
  } catch {
    throw new InputError(`${path} is not ${kind}: it is damaged, cut short or not JSON`);
  }
}
