import { runClang, type Target } from "./clang.ts";
import { displayPath } from "./diagnostics.ts";
import { type Files, masked } from "./edits.ts";
import { INCLUDE, type Source } from "./sources.ts";

/** A header that is included and not found. */
export interface MissingHeader {
  readonly header: string;
  /** The file and line that include it. */
  readonly place: string;
}

/** Lists them all. clang stops at the first, unless it is only listing dependencies. */
export async function missingHeaders(
  source: Source,
  input: readonly string[],
  files: Files,
  target: Target,
): Promise<MissingHeader[]> {
  const args = ["-Eonly", "-MG", "-MT", "all", "-dependency-file", "-", ...input];
  const { output } = await runClang(args, files, target);
  const words = new TextDecoder().decode(output).match(/(?:\\ |[^\s\\])+/g) ?? [];
  const paths = words.slice(1).map((word) => word.replaceAll("\\ ", " "));
  const places = new Map<string, string>();
  for (const path of paths) {
    const text = files.get(path) ?? "";
    const code = masked(text);
    for (const { 1: quoted, 2: angled, index } of text.matchAll(INCLUDE)) {
      if (
        places.has(quoted ?? angled) || !code.slice(index, index + 80).trimStart().startsWith("#")
      ) continue;
      const line = text.slice(0, index).split("\n").length;
      places.set(quoted ?? angled, `${displayPath(path, source)}:${line}`);
    }
  }
  return paths.filter((path) => !path.startsWith("/"))
    .map((header) => ({ header, place: places.get(header) ?? source.name }));
}
