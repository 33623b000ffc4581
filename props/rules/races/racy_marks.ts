/**
 * Deliberate races in C. A line is marked by a comment that holds "qsafe: racy", on it or alone on
 * the line above. TypeScript wraps the access in `racy()` instead, as its lines are known only when
 * a run is traced.
 *
 * @module
 */
import { siteOf } from "../../../runtime/model/site.ts";
import { readUserText } from "../../../runtime/model/user_file.ts";

const MARK = /(\/\*|\/\/).*qsafe:\s*racy/;
const MARK_ALONE = /^\s*(\/\*|\/\/).*qsafe:\s*racy/;

const verdicts = new Map<number, boolean>();
const files = new Map<string, string[]>();

function linesOf(file: string): string[] {
  if (!files.has(file)) {
    try {
      files.set(file, /\.[ch]$/.test(file) ? readUserText(file).split("\n") : []);
    } catch {
      // A site can name a file that is gone, or one of qsafe's own headers.
      files.set(file, []);
    }
  }
  return files.get(file)!;
}

/** Whether the line of a site symbol is marked. */
export function isMarkedRacy(symbol: number): boolean {
  const site = verdicts.has(symbol) ? undefined : siteOf(symbol);
  if (site !== undefined) {
    const lines = linesOf(site.file);
    verdicts.set(
      symbol,
      MARK.test(lines[site.line - 1] ?? "") || MARK_ALONE.test(lines[site.line - 2] ?? ""),
    );
  }
  return verdicts.get(symbol) ?? false;
}
