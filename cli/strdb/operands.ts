/**
 * Reading what is typed after a command.
 *
 * @module
 */
import { UPPER_HALF } from "../../cpu/words.ts";
import { Refusal } from "./screen.ts";

const HIGHEST = 0xffffffff;

/** Splits a line into words. Quotes keep a name with spaces in it together. */
export function wordsOf(line: string): string[] {
  return [...line.matchAll(/"([^"]*)"|'([^']*)'|(\S+)/g)].map((match) =>
    match[1] ?? match[2] ?? match[3]
  );
}

/** Refuses a command unless it has from `least` to `most` operands. */
export function expect(
  operands: readonly string[],
  usage: string,
  least: number,
  most: number = least,
): void {
  if (operands.length < least || operands.length > most) throw new Refusal(`Usage: ${usage}`);
}

/** A number in decimal, or after 0x in hexadecimal. */
export function numberOf(text: string, what: string): number {
  if (/^(\d+|0x[\da-f]+)$/i.test(text) && Number(text) <= HIGHEST) return Number(text);
  throw new Refusal(`"${text}" is not ${what}`);
}

/** An address, which is hexadecimal with or without 0x. */
export function addressOf(text: string): number {
  const digits = /^(?:0x)?([\da-f]+)$/i.exec(text)?.[1];
  const value = parseInt(digits ?? "", 16);
  // A dump shows a 64-bit pointer with its upper half.
  if (value <= HIGHEST || Math.floor(value / 2 ** 32) === UPPER_HALF) return value % 2 ** 32;
  throw new Refusal(`"${text}" is neither a 32-bit hexadecimal address nor a global`);
}

/** Runs something that writes a file, and makes a refusal of its failure. */
export function writing(path: string, write: () => void): void {
  try {
    write();
  } catch (error) {
    throw new Refusal(`Cannot write ${path}: ${(error as Error).message}`);
  }
}
