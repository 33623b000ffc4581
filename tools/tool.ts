/**
 * What the developers' programs have in common.
 *
 * @module
 */
import { InputError } from "../runtime/model/input_error.ts";

/** The middle value, or the greater of the two in the middle. */
export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** Runs a program and exits with its status, which is 2 for bad input. */
export async function runTool(main: (args: string[]) => Promise<number>): Promise<never> {
  try {
    Deno.exit(await main(Deno.args));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    console.error(error.message);
    Deno.exit(2);
  }
}
