/**
 * Places in the user's source. In memory and in the log a site is a symbol.
 *
 * @module
 */
import { fileURLToPath } from "node:url";
import { intern, symbolText } from "../../cpu/symbols.ts";

/** How many calls of a stack are kept. */
export const DEEPEST_STACK = 16;

/** A line, and the function that it is in. */
export interface Call {
  function: string;
  file: string;
  line: number;
}

/** A line of source. */
export interface Site {
  /** An absolute path. Reports show it relative to the working directory. */
  file: string;
  line: number;
  /** The variable or field that the line touches, where the compiler knows it. */
  name?: string;
  /** The function that was running it. */
  function?: string;
  /**
   * This line and then its callers, as far as the routine that the kernel called. In a run that is
   * not traced, C has at most one caller.
   */
  stack?: Call[];
}

/** A call in the text of a symbol. Its file is left out if it is the site's. */
type CallText = [name: string, line: number, file?: string];
type SiteText = [file: string, line: number, name?: string | null, ...stack: CallText[]];

/** The symbol for a site. */
export function siteSymbol({ file, line, name, stack = [] }: Site): number {
  const calls = stack.map((call): CallText =>
    call.file === file ? [call.function, call.line] : [call.function, call.line, call.file]
  );
  return intern(JSON.stringify([file, line, name, ...calls]));
}

/** Reads the text of a site symbol. */
export function parseSite(text: string): Site | undefined {
  if (text === "") return undefined;
  const [file, line, name, ...calls]: SiteText = JSON.parse(text);
  const stack = calls.map((call) => ({ function: call[0], file: call[2] ?? file, line: call[1] }));
  return {
    file,
    line,
    ...name && { name },
    ...stack.length > 0 && { function: stack[0].function, stack },
  };
}

/** The site of a symbol, unless that is 0. */
export function siteOf(symbol: number): Site | undefined {
  return parseSite(symbolText(symbol));
}

const [KERNEL, MACHINE, JUDGE, SCHEDULER] = ["../", "../../cpu/", "../../props/", "../os/"]
  .map((folder) => fileURLToPath(new URL(folder, import.meta.url)));
const STACK_LINE =
  /^\s*at (?:async |new )?(?:(?!file:)\S*?([^\s.]+) .*?)?(file:\/\/.+):(\d+):\d+\)?$/;

/** A stack trace shows a URL with its escapes undone, so a # or a % in it is part of the path. */
function pathInStack(url: string): string {
  return fileURLToPath(url.replace(/[%#?]/g, encodeURIComponent));
}

/** What a line of a stack trace names, and the innermost of qsafe's folders that it lies in, if any. */
interface StackLine extends Call {
  folder?: string;
}

/** A traced run meets the same few lines in every stack, so each is parsed once. */
const stackLines = new Map<string, StackLine | null>();

function parseStackLine(text: string): StackLine | null {
  const [, name = "<anonymous>", url, line] = STACK_LINE.exec(text) ?? [];
  if (url === undefined) return null;
  const file = pathInStack(url);
  const folder = /_test\.ts$|testdata/.test(file)
    ? undefined
    : [SCHEDULER, KERNEL, MACHINE, JUDGE].find((each) => file.startsWith(each));
  return { function: name, file, line: Number(line), folder };
}

/** The innermost line of a stack trace that is outside qsafe, with the calls that led to it. */
export function siteInStack(trace: unknown): Site | undefined {
  const stack: Call[] = [];
  for (const text of typeof trace === "string" ? trace.split("\n") : []) {
    let parsed = stackLines.get(text);
    if (parsed === undefined) stackLines.set(text, parsed = parseStackLine(text));
    if (parsed === null) continue;
    const { folder, ...call } = parsed;
    // What lies below the judge only started the run, and what lies below a routine only called it.
    if (folder === JUDGE || (folder === SCHEDULER && stack.length > 0)) break;
    if (folder === undefined) stack.push(call);
  }
  return stack[0] && { ...stack[0], stack: stack.slice(0, DEEPEST_STACK) };
}

/** The line of TypeScript that is defining something. It is in no function that the kernel runs. */
export function definitionSite(): Site | undefined {
  const site = callerSite();
  return site && { file: site.file, line: site.line };
}

/** The site in so many calls of the stack, from the one that called `above`. */
function siteWithin(calls: number, above: (...args: never[]) => unknown): Site | undefined {
  const [limit, holder] = [Error.stackTraceLimit, { stack: "" }];
  Error.stackTraceLimit = calls;
  Error.captureStackTrace(holder, above);
  Error.stackTraceLimit = limit;
  return siteInStack(holder.stack);
}

/** The line of TypeScript that called into the kernel. It costs a stack trace. */
export function callerSite(): Site | undefined {
  return siteWithin(DEEPEST_STACK + 8, callerSite);
}

/**
 * Like {@linkcode callerSite}, but with a caller or two at most, since each call of a stack trace
 * takes as long as ten steps. `entry` is the kernel's function that is nearest to the user's.
 */
export function nearSite(entry: (...args: never[]) => unknown): Site | undefined {
  return siteWithin(3, entry) ?? callerSite();
}

/** A site, by lines that are the same on every machine, if it is known. */
export function linesOf(symbol: number): string | undefined {
  const site = siteOf(symbol);
  return site && String((site.stack ?? [site]).map(({ line }) => line));
}
