/**
 * Places in the user's source. In memory and in the log a site is a symbol.
 *
 * @module
 */
import { fileURLToPath } from "node:url";
import { intern, symbolText } from "../../cpu/symbols.ts";

/** A line of source. */
export interface Site {
  /** An absolute path. Reports show it relative to the working directory. */
  file: string;
  line: number;
  /** The variable or field that the line touches, where the compiler knows it. */
  name?: string;
}

/** The symbol for a site. */
export function siteSymbol({ file, line, name }: Site): number {
  return intern(JSON.stringify(name === undefined ? [file, line] : [file, line, name]));
}

/** Reads the text of a site symbol. */
export function parseSite(text: string): Site | undefined {
  if (text === "") return undefined;
  const [file, line, name] = JSON.parse(text);
  return name === undefined ? { file, line } : { file, line, name };
}

/** The site of a symbol, unless that is 0. */
export function siteOf(symbol: number): Site | undefined {
  return parseSite(symbolText(symbol));
}

const [KERNEL, MACHINE, JUDGE] = ["../", "../../cpu/", "../../props/"]
  .map((folder) => fileURLToPath(new URL(folder, import.meta.url)));
const STACK_LINE = /^\s*at .*?(file:\/\/.+):(\d+):\d+\)?$/;

/** A stack trace shows a URL with its escapes undone, so a # or a % in it is part of the path. */
function pathInStack(url: string): string {
  return fileURLToPath(url.replace(/[%#?]/g, encodeURIComponent));
}

/** The innermost line of a stack trace that is outside qsafe. */
export function siteInStack(stack: unknown): Site | undefined {
  for (const line of typeof stack === "string" ? stack.split("\n") : []) {
    const match = STACK_LINE.exec(line);
    if (match === null) continue;
    const file = pathInStack(match[1]);
    const isIn = (folder: string): boolean =>
      file.startsWith(folder) && !/_test\.ts$|testdata/.test(file);
    // What lies below the judge only started the run.
    if (isIn(JUDGE)) return undefined;
    if (!isIn(KERNEL) && !isIn(MACHINE)) return { file, line: Number(match[2]) };
  }
  return undefined;
}

/** The line of TypeScript that called into the kernel. It costs a stack trace. */
export function callerSite(): Site | undefined {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = 16;
  const { stack } = new Error();
  Error.stackTraceLimit = limit;
  return siteInStack(stack);
}
