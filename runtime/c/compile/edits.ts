/**
 * Changing the text that the compiler sees. No edit moves a line, so reports keep their places.
 *
 * @module
 */

/** Text by the compiler's paths, a character to a byte. */
export type Files = Map<string, string>;

/** Puts `text` in place of the characters from `start` to just before `end`. */
export interface Edit {
  readonly path: string;
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** Matches each comment and literal. */
export const COMMENT_OR_LITERAL: string = String
  .raw`/\*[^]*?\*/|//.*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'`;

/** The text with spaces for its comments and literals, so that offsets into it still hold. */
export function masked(text: string): string {
  return text.replace(new RegExp(COMMENT_OR_LITERAL, "g"), (match) => match.replace(/./g, " "));
}

/** Masked text, with spaces for the preprocessor's lines too. */
export function withoutDirectives(text: string): string {
  return masked(text).replace(/^[ \t]*#(?:\\\n|.)*/gm, (lines) => lines.replace(/./g, " "));
}

/** The offset of a line and a column, which count from 1. */
export function offsetOf(text: string, line: number, column: number = 1): number {
  let offset = 0;
  for (let count = 1; count < line; count++) offset = text.indexOf("\n", offset) + 1;
  return offset + column - 1;
}

/** The offset of the bracket that closes the one at `open` in masked text, or -1. */
export function closing(code: string, open: number): number {
  let depth = 0;
  for (let index = open; index < code.length; index++) {
    if ("([{".includes(code[index])) depth++;
    else if (")]}".includes(code[index]) && --depth === 0) return index;
  }
  return -1;
}

/** Makes edits. Of those that overlap, only the last in the file is made. */
export function applyEdits(files: Files, edits: readonly Edit[]): void {
  for (const [path, group] of Map.groupBy(edits, (edit) => edit.path)) {
    let text = files.get(path)!;
    let limit = Infinity;
    for (const edit of group.sort((a, b) => b.start - a.start)) {
      if (edit.end > limit || edit.start === limit) continue;
      text = text.slice(0, edit.start) + edit.text + text.slice(edit.end);
      limit = edit.start;
    }
    files.set(path, text);
  }
}
