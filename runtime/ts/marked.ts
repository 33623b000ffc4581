/**
 * The user's TypeScript with marks that note which lines run.
 *
 * @module
 */
import { realpathSync } from "node:fs";
import { registerHooks } from "node:module";
import { pathToFileURL } from "node:url";
import { mem, REGIONS } from "../../cpu/memory.ts";

/** The global array that marks are set in. */
export const MARKS = "qsafeLines";

/** A file as JavaScript, with the line of each of its marks. The first of those has the number `first`. */
export interface MarkedScript {
  readonly file: string;
  readonly code: string;
  readonly first: number;
  readonly lines: readonly number[];
}

/** A byte for each mark. */
let flags: Uint8Array = new Uint8Array();

/** The marks that any CPU has set since the last call. */
export function takeMarks(): number[] {
  const marks = [...flags.keys().filter((mark) => flags[mark] !== 0)];
  flags.fill(0);
  return marks;
}

/** Has this thread load some files in their marked form, for as long as `load` takes. */
export async function withMarkedScripts<T>(
  scripts: readonly MarkedScript[],
  load: () => Promise<T>,
): Promise<T> {
  if (scripts.length === 0) return await load();
  const { first, lines } = scripts.at(-1)!;
  flags = mem.u8.subarray(REGIONS.marks.start, REGIONS.marks.end).subarray(0, first + lines.length);
  Object.assign(globalThis, { [MARKS]: flags });
  const byUrl = new Map(
    scripts.flatMap(({ file, code }) =>
      [file, realpathSync(file)].map((path) => [pathToFileURL(path).href, code])
    ),
  );
  const hooks = registerHooks({
    load: (url, context, next) =>
      byUrl.has(url)
        ? { format: "module", source: byUrl.get(url)!, shortCircuit: true }
        : next(url, context),
  });
  try {
    return await load();
  } finally {
    hooks.deregister();
  }
}
