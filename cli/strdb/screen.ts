/**
 * What a command gives back, before a terminal, a pipe or a log lays it out.
 *
 * @module
 */

/** The output of one command. */
export interface Screen {
  /**
   * A structure stays up, a listing waits for a key, message data is paged with `c`, and a remark
   * is one line beside whatever is up.
   */
  kind: "structure" | "listing" | "data" | "remark";
  /** The lines that start every page. */
  heading: string[];
  body: string[];
  /** The line of the body at which its second column starts, if it has one. */
  fold?: number;
}

/** A command cannot be done, for the reason that its message gives. */
export class Refusal extends Error {}

const COLUMN_WIDTH = 36;
const DEPTH_COLUMN = 59;

/** A listing. */
export function listing(body: string[], heading: string[] = []): Screen {
  return { kind: "listing", heading, body };
}

/** A remark. */
export function remark(text: string): Screen {
  return { kind: "remark", heading: [], body: [text] };
}

/** A title with the stack's depth at its right, unless that is undefined. */
export function titled(title: string, depth: number | undefined): string {
  return depth === undefined ? title : `${title.padEnd(DEPTH_COLUMN - 1)} S:${depth}`;
}

/** Spells out every character that could move the cursor, drive a terminal or reorder a line. */
export function inert(line: string): string {
  return line.replace(/[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu, (each) => {
    const code = each.charCodeAt(0);
    return `\\${code > 0xff ? "u" : "x"}${code.toString(16).padStart(code > 0xff ? 4 : 2, "0")}`;
  });
}

/** The body of a screen, safe to print. A body of two columns folds sooner if it must, to fit `rows`. */
export function bodyOf({ body, fold }: Screen, rows: number = Infinity): string[] {
  const lines = body.map(inert);
  if (fold === undefined) return lines;
  const length = Math.max(Math.min(fold, rows), Math.ceil(lines.length / 2));
  return lines.slice(0, length).map((left, row) => {
    const right = lines[length + row];
    return right === undefined ? left : `${left.padEnd(COLUMN_WIDTH - 1)} ${right}`;
  });
}

/** A whole screen as text that is safe to print. */
export function textOf(screen: Screen): string {
  return `${[...screen.heading.map(inert), ...bodyOf(screen)].join("\n")}\n`;
}

/** Lines up rows of cells. */
export function aligned(rows: readonly (readonly string[])[]): string[] {
  const cells = rows.map((row) => row.map(inert));
  const widths: number[] = [];
  for (const row of cells) {
    row.forEach((cell, column) => widths[column] = Math.max(widths[column] ?? 0, cell.length));
  }
  return cells.map((row) =>
    row.map((cell, column) => cell.padEnd(widths[column])).join("  ").trimEnd()
  );
}
