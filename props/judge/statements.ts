/**
 * The user's statements, named so that they can be found again in another version of the source:
 * by their text, and not by file or line.
 *
 * @module
 */
import { createHash } from "node:crypto";
import type { Statement } from "../../runtime/model/finding.ts";
import type { Site } from "../../runtime/model/site.ts";
import { readUserText } from "../../runtime/model/user_file.ts";
import type { Job } from "../job/job.ts";
import { scriptSources } from "../job/scripts.ts";

/** How many lines of code on each side of a statement tell it from others with its text. */
const REACH = 8;
/** The characters of each one's hash. */
const HASH_SIZE = 3;
/** A line with the same text on both sides scores 2, and with all its neighbours over 5. */
const SAME_PLACE = 3;

/** A short hash of some text. */
export function hashOf(text: string, size: number): string {
  return createHash("sha256").update(text).digest("hex").slice(0, size);
}

/** A line without its layout and comments, which may change freely. */
function codeOf(line: string): string {
  return line.replace(
    /("(?:\\.|[^"\\])*")|\/\*.*?(?:\*\/|$)|\/\/.*|^\s*\*(?:\s.*|\/|$)|\s+/g,
    "$1",
  );
}

/** How much two statements' neighbours agree. Near ones count most, and those that moved count half. */
function likeness(a: Statement, b: Statement): number {
  const [x, y] = [a, b].map(({ near }) => near.match(RegExp(`.{${HASH_SIZE}}`, "g")) ?? []);
  return x.reduce((sum: number, hash: string, at: number) => {
    const side = at - at % REACH;
    const agreement = y[at] === hash ? 1 : y.slice(side, side + REACH).includes(hash) ? 0.5 : 0;
    return sum + agreement / (1 + at % REACH);
  }, 0);
}

/** The statements of one job's source. */
export class Statements {
  /** The lines of each C function that have code. */
  readonly #functions: Map<string | undefined, Site[]>;
  readonly #scripts: string[];
  readonly #files: Set<string>;
  readonly #code = new Map<string, string[]>();

  constructor(job: Job) {
    const sites = [job.build?.kernel ?? [], job.build?.programs ?? []].flat()
      .flatMap(({ sites }) => sites);
    const lines = new Map(
      sites.map((site) => [`${site.function}:${site.line}:${site.file}`, site]),
    );
    this.#functions = Map.groupBy(lines.values(), (site) => site.function);
    this.#scripts = [...scriptSources(job).keys()];
    this.#files = new Set([...this.#scripts, ...sites.map(({ file }) => file)]);
  }

  /** The statement at a site, unless that is outside the user's source. */
  at({ file, line, function: name }: Site): Statement | undefined {
    if (name === undefined || !this.#files.has(file)) return undefined;
    const code = this.#codeOf(file);
    const text = code[line - 1] ?? "";
    const twin =
      this.#linesFor(name).filter((each) =>
        each.file === file && each.line < line && code[each.line - 1] === text
      ).length;
    const near = [code.slice(0, line - 1).reverse(), code.slice(line)].flatMap((side) => {
      const lines = side.filter(Boolean);
      return Array.from({ length: REACH }, (_, at) => hashOf(lines[at] ?? "", HASH_SIZE));
    });
    return { function: name, text, twin, near: near.join("") };
  }

  /**
   * What a statement of another version has become in this one. Of several with its text, that is
   * the one whose neighbours agree most. With `followsEdits`, one that now has other text is found
   * too, if it stands in the same place.
   */
  locate(saved: Statement, followsEdits: boolean): Statement | undefined {
    const isRenamed = !this.#functions.has(saved.function);
    const lines = isRenamed
      ? [...this.#linesFor(saved.function), ...[...this.#functions.values()].flat()]
      : this.#linesFor(saved.function);
    const ranked = (sites: Site[]): Statement[] =>
      sites.flatMap((site) => this.at(site) ?? []).sort((a, b) =>
        likeness(saved, b) - likeness(saved, a) ||
        Math.abs(a.twin - saved.twin) - Math.abs(b.twin - saved.twin)
      );
    const isInPlace = (each: Statement): boolean => likeness(saved, each) >= SAME_PLACE;
    const alike = ranked(
      lines.filter(({ file, line }) => this.#codeOf(file)[line - 1] === saved.text),
    );
    return alike.find((each) => each.function === saved.function || isInPlace(each)) ??
      (followsEdits && !isRenamed ? ranked(lines).find(isInPlace) : undefined);
  }

  /** The lines that a function may have. In TypeScript that is any line. */
  #linesFor(name: string): Site[] {
    return this.#functions.get(name) ??
      this.#scripts.flatMap((file) =>
        this.#codeOf(file).map((_, at) => ({ file, line: at + 1, function: name }))
      );
  }

  #codeOf(file: string): string[] {
    if (!this.#code.has(file)) {
      try {
        this.#code.set(file, readUserText(file).split("\n").map(codeOf));
      } catch {
        // A #line directive can name a file that is not there.
        this.#code.set(file, []);
      }
    }
    return this.#code.get(file)!;
  }
}
