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

/** The same calls in one line, if there are any. A caller's file is given only if it is another. */
export function callersLine({ file, stack = [] }: Site): string[] {
  const calls = stack.slice(1).map((call) =>
    `${plain(call.function)}() at ${call.file === file ? `line ${call.line}` : placeOf(call)}`
  );
  const hidden = calls.length - CALLS_AT_EACH_END;
  const shown = hidden > 1 ? calls.toSpliced(CALLS_AT_EACH_END / 2, hidden, "...") : calls;
  return calls.length === 0
    ? []
    : [`${plain(stack[0].function)}() called from ${shown.join(", from ")}`];
}
