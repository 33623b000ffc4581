/**
 * The waivers of a job, and the findings that they cover.
 *
 * @module
 */
import type { CImage } from "../../runtime/c/wasm/image.ts";
import type { Finding, Waiver } from "../../runtime/model/finding.ts";
import type { Job } from "../job/job.ts";
import { scriptSources } from "../job/scripts.ts";
import { routinesOf, variableOf } from "../rules/races/race_key.ts";
import { aliasesOf, type LockNote, readNotes } from "./notes.ts";
import { waiverIn } from "./waiver.ts";

function matches(pattern: string, name: string): boolean {
  const parts = pattern.split("*");
  let from = 0;
  return parts.length === 1 ? name === pattern : parts.every((part, at) => {
    const found = at === parts.length - 1 ? name.length - part.length : name.indexOf(part, from);
    const fits = found >= from && name.startsWith(part, found) && (at > 0 || found === 0);
    from = found + part.length;
    return fits;
  });
}

/** The variables and routines of a finding that a suppressions file can name, however its run was traced. */
function namesOf(finding: Finding): (string | undefined)[] {
  const { harm, sites, message } = finding;
  return [
    // Where a whole routine is at fault, no line of it may be known.
    /^(\w+)\(\)/.exec(message)?.[1],
    ...sites.map((site) => site.function),
    ...harm ? routinesOf(finding) : [sites[0]?.name, sites[0]?.stack?.at(-1)?.function],
  ];
}

/** Waives findings, and remembers which waivers did. */
export class Waivers {
  readonly locks: readonly LockNote[];
  /** Some waiver is of a line or a routine, which a run must know if TypeScript is to match it. */
  readonly needLines: boolean;
  readonly #all: readonly Waiver[];
  readonly #used = new Set<Waiver>();
  readonly #image: CImage | undefined;

  private constructor(job: Job, waivers: Waiver[], locks: LockNote[]) {
    this.#all = waivers;
    this.locks = locks;
    this.needLines = waivers.some(({ isNote }) => !isNote);
    this.#image = job.build?.kernel;
  }

  /** Those of a job's source and suppressions. The compiler is loaded only if TypeScript may have any. */
  static async of(job: Job): Promise<Waivers> {
    const annotations = [...job.build?.annotations ?? []];
    for (const [file, text] of scriptSources(job)) {
      if (!text.includes("qsafe:")) continue;
      annotations.push(...(await import("./script_comments.ts")).commentsIn(file, text));
    }
    const { waivers, locks } = readNotes(annotations.filter(({ isNote }) => isNote));
    const comments = annotations.flatMap((each) => !each.isNote && waiverIn(each) || []);
    return new Waivers(job, [...comments, ...waivers, ...job.suppressions ?? []], locks);
  }

  get isEmpty(): boolean {
    return this.#all.length === 0;
  }

  /** The names that a waiver or a note may have for a variable. */
  aliasesOf(variable: string): string[] {
    return aliasesOf(variable, this.#image);
  }

  #covers(
    { rules, subject, file, names = [], isNote, onlyReads }: Waiver,
    finding: Finding,
  ): boolean {
    if (!rules.includes(finding.rule) && !rules.includes("*")) return false;
    if (subject !== undefined) {
      return finding.sites.some((site) => site.line === subject && site.file === file);
    }
    if (onlyReads && finding.accesses?.every(({ access }) => access !== "read")) return false;
    const variable = variableOf(finding);
    const own = [...variable ? this.aliasesOf(variable) : [], ...isNote ? [] : namesOf(finding)];
    return names.some((pattern) => own.some((name) => name && matches(pattern, name)));
  }

  /** A finding, as a warning with the reason if it is waived. */
  apply(finding: Finding): Finding {
    const covering = this.#all.filter((waiver) => this.#covers(waiver, finding));
    if (covering.length === 0) return finding;
    for (const waiver of covering) this.#used.add(waiver);
    const { reason, file, line, inSource } = covering[0];
    return { ...finding, severity: "warning", waived: reason, waiver: { file, line, inSource } };
  }

  /** Those that have covered nothing. A note in a header is left out, since that serves other code too. */
  unused(): Waiver[] {
    return this.#all.filter((each) =>
      !this.#used.has(each) && !(each.isNote && each.file.endsWith(".h"))
    );
  }
}
