/**
 * The source on a report's page, marked with the lines that ran, the findings and the surviving mutants.
 *
 * @module
 */
import { readUserText } from "../../runtime/model/user_file.ts";
import { type Content, tag } from "./markup.ts";
import type { Report } from "./report.ts";

interface Place {
  file: string;
  line: number;
}

const RUN_LINES = 200;
/** A saved report can name any file, and only source belongs on a page that is handed on. */
const SOURCE = /\.(c|h|m?[jt]s)$/i;

function linesOf(file: string): string[] | undefined {
  try {
    return SOURCE.test(file) ? readUserText(file).replace(/\n$/, "").split("\n") : undefined;
  } catch {
    return undefined;
  }
}

/** The files of one report. */
export class Sources {
  readonly #report: Report;
  readonly #files: Map<string, string[] | undefined>;
  readonly #numbers: Map<string, number>;
  readonly #marks = new Map<string, Content[]>();

  constructor(report: Report) {
    const { files = [], coverage, findings } = this.#report = report;
    const others = [...coverage?.files ?? [], ...findings.flatMap(({ sites }) => sites)].map((
      { file },
    ) => file);
    this.#files = new Map([...new Set([...files, ...others])].map((file) => [file, linesOf(file)]));
    this.#numbers = new Map(this.#files.keys().map((file, number) => [file, number]));
  }

  #idOf({ file, line }: Place): string {
    return `s${this.#numbers.get(file)}-${line}`;
  }

  /** The text of a line. */
  textOf({ file, line }: Place): string | undefined {
    return this.#files.get(file)?.[line - 1];
  }

  /** A place, as a link if its line is on the page. */
  link(place: Place): Content {
    const href = this.textOf(place) === undefined ? undefined : `#${this.#idOf(place)}`;
    return tag("a", { href }, `${place.file}:${place.line}`);
  }

  /** Puts a remark under a line. */
  mark(place: Place, kind: string, href: string, text: string): void {
    this.#marks.getOrInsert(this.#idOf(place), []).push(
      tag("a", { class: `mark ${kind}`, href }, `^ ${text}`),
    );
  }

  /** Every file. */
  listing(): Content {
    return [...this.#files].map(([file, lines]) => {
      const { ran = [], missed = [] } = this.#report.coverage?.files?.find((each) =>
        each.file === file
      ) ?? {};
      const states = new Map([
        ...ran.map((line) => [line, "ran"] as const),
        ...missed.map((line) => [line, "missed"] as const),
      ]);
      const rows = (lines ?? []).map((text, at) => {
        const id = this.#idOf({ file, line: at + 1 });
        return tag(
          "span",
          { id, class: states.get(at + 1), "data-line": String(at + 1) },
          text,
          this.#marks.get(id),
        );
      });
      const runs = Map.groupBy(rows, (_, at) => Math.floor(at / RUN_LINES)).values();
      return [
        tag("h3", {}, file, states.size > 0 && `: ${ran.length} of ${states.size} lines ran`),
        lines
          ? [...runs].map((run) => tag("pre", { class: "lines" }, run))
          : tag("p", {}, "It cannot be read from here."),
      ];
    });
  }
}
