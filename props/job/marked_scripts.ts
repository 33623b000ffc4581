/**
 * Which lines of the user's TypeScript have run.
 *
 * @module
 */
import { cacheFolder, digestOf, readCache, writeCache } from "../../runtime/c/compile/cache.ts";
import type { Site } from "../../runtime/model/site.ts";
import type { MarkedScript } from "../../runtime/ts/marked.ts";

/** Marks some files, given by their paths and texts. The compiler is loaded only for those not in the cache. */
export async function markScripts(sources: ReadonlyMap<string, string>): Promise<MarkedScript[]> {
  const marked: MarkedScript[] = [];
  let first = 0;
  for (const [file, text] of sources) {
    const key = digestOf([
      String(first),
      file,
      text,
      Deno.readFileSync(new URL("./script_marks.ts", import.meta.url)),
    ]);
    let script = readCache<MarkedScript>(cacheFolder(), key);
    if (script === undefined) {
      script = (await import("./script_marks.ts")).markScript(file, text, first);
      if (script) writeCache(cacheFolder(), key, script);
    }
    if (script?.lines.length) marked.push(script);
    first += script?.lines.length ?? 0;
  }
  return marked;
}

/** The lines of the marks that are among those given, or of the others. */
export function markedLines(
  scripts: readonly MarkedScript[],
  marks: ReadonlySet<number>,
  hasRun: boolean,
): Site[] {
  return scripts.flatMap(({ file, first, lines }) =>
    lines.filter((_, at) => marks.has(first + at) === hasRun).map((line) => ({ file, line }))
  );
}
