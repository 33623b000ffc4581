/**
 * A callback's argument is one word in shared memory, so that any CPU can make the call. Beside it
 * goes the number of its layout, so that TypeScript gets back the view that it gave.
 *
 * @module
 */
import { layouts, type View } from "../../cpu/layout.ts";
import { fault } from "../model/complaint.ts";
import { running, who } from "../model/frame.ts";

/** What a callback can be given. */
export type Argument = View | number | null | undefined;

const NULL_LAYOUT = -1;
const numbers = new Map<object, number>();

/** The word for an argument. */
export function argumentWord(argument: Argument): number {
  return typeof argument === "number" ? argument : argument?.addr ?? 0;
}

/** The layout number for an argument: 0 for a plain number. */
export function argumentLayout(argument: Argument): number {
  if (typeof argument === "number") return 0;
  if (argument === null || argument === undefined) return NULL_LAYOUT;
  const prototype = Object.getPrototypeOf(argument);
  const number = numbers.get(prototype) ?? layouts.findIndex((each) => each.is(argument)) + 1;
  if (number === 0) {
    const call = `${running.utility}()`;
    fault("unshared-state", `${who()} gives ${call} an argument that other CPUs cannot see`, {
      help: "pass a queue, a message, a struct or a whole number",
    });
  }
  numbers.set(prototype, number);
  return number;
}

/** The argument that a word and a layout number stand for. */
export function argumentValue(word: number, layout: number): Argument {
  if (layout === NULL_LAYOUT) return null;
  return layout === 0 ? word : layouts[layout - 1].at(word);
}
