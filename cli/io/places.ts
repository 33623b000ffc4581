/**
 * Lines of source, and the calls that led to them, as text.
 *
 * @module
 */
import type { Site } from "../../runtime/model/site.ts";
import { plain, shortPath } from "./terminal.ts";

const CALLS_AT_EACH_END = 4;

/** Such as `delay.c:41`. */
export function placeOf({ file, line }: Site): string {
  return plain(`${shortPath(file)}:${line}`);
}

/** The calls that led to a line, the innermost first. A very deep stack loses its middle. */
export function stackLines({ stack = [] }: Site): string[] {
  const lines = stack.slice(1).map((call, at) =>
    `${plain(stack[at].function)}() called from ${plain(call.function)}() at ${placeOf(call)}`
  );
  const hidden = lines.length - 2 * CALLS_AT_EACH_END;
  return hidden > 1
    ? lines.toSpliced(CALLS_AT_EACH_END, hidden, `... ${hidden} more calls`)
    : lines;
}
