/**
 * Reading what clang says, and passing it on.
 *
 * @module
 */
import { isAbsolute, posix, relative } from "node:path";
import type { Source } from "./sources.ts";
import { realPath } from "./tool_paths.ts";

/** A message of clang's, and the place that it points at. */
export interface Remark {
  readonly path: string;
  readonly line: number;
  readonly column: number;
  readonly message: string;
}

/** An error, with the notes that follow it. */
export interface CompileError extends Remark {
  readonly notes: Remark[];
}

const MAX_ERRORS_SHOWN = 20;

/** The errors in clang's output. */
export function errorsIn(diagnostics: string): CompileError[] {
  const errors: CompileError[] = [];
  let notes: Remark[] = [];
  const remarks = diagnostics.matchAll(
    /^(\S.*?):(\d+):(\d+): (?:fatal )?(error|warning|note): (.*)/gm,
  );
  for (const [, path, line, column, kind, message] of remarks) {
    const remark = { path: posix.normalize(path), line: +line, column: +column, message };
    if (kind === "note") notes.push(remark);
    else notes = [];
    if (kind === "error") errors.push({ ...remark, notes });
  }
  return errors;
}

/** The first errors, each with its notes. */
export function abridged(diagnostics: string): string {
  const starts = [...diagnostics.matchAll(/^(?:In file included.*\n)*\S.*: error: /gm)];
  if (starts.length <= MAX_ERRORS_SHOWN) return diagnostics;
  return `${diagnostics.slice(0, starts[MAX_ERRORS_SHOWN].index)}There are more errors.`;
}

/** clang's output, with the user's paths in place of its own. */
export function readable(diagnostics: string, source: Source): string {
  return diagnostics.replace(
    /^(In file included from )?(\/disk\/.*?)(?=:\d+:)/gm,
    (_, lead = "", path) => lead + displayPath(path, source),
  );
}

/** A path in the compiler's output, spelled as the user spelled the source. */
export function displayPath(path: string, source: Source): string {
  const real = realPath(path);
  if (real === source.path) return source.name;
  const near = relative(".", real);
  return isAbsolute(source.name) || near.length > real.length ? real : near;
}
