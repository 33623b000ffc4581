/**
 * Lists of qsafe command lines, each to be run in the list's folder. `#` starts a comment, and a line
 * may end in one of these:
 *
 * | Ending          | Means                                                               |
 * | --------------- | ------------------------------------------------------------------- |
 * | `=> pass`       | Exit 0                                                              |
 * | `=> clean`      | Exit 0, and no warning                                              |
 * | `=> incomplete` | Exit 2, with no error and no claim of a pass                        |
 * | `=> RULE...`    | Exit 1, with an error of one of these rules                         |
 * | `=> warns RULE` | That rule is reported, as a warning or an error                     |
 * | `> FILE`        | Its report is saved, outside the tree, for later lines that name it |
 *
 * @module
 */
import { dirname, resolve } from "node:path";
import { splitWords } from "../cli/options/cc_arguments.ts";
import { InputError } from "../runtime/model/input_error.ts";

/** One line of a list. */
export interface Case {
  /** The arguments, as written. */
  line: string;
  folder: string;
  /** The words after `=>`, if there are any. */
  expected: string[];
  /** The earlier lines that save a report, by the name that they give it. */
  savers?: ReadonlyMap<string, Case>;
}

function textOf(path: string): string {
  try {
    return Deno.readTextFileSync(path);
  } catch (error) {
    throw new InputError(`Cannot read ${path}: ${(error as Error).message}`);
  }
}

/** The lines of a list, but for those that only save a report. */
export function readCases(path: string): Case[] {
  const cases: Case[] = [];
  let savers = new Map<string, Case>();
  for (const written of textOf(path).split(/\r?\n/)) {
    const [line, arrow, ending] = written.replace(/(^|\s)#.*/, "").trim().split(/\s+(=?>)\s*/);
    if (line === "") continue;
    if (ending === "") throw new InputError(`${path} has nothing after the ${arrow} of: ${line}`);
    const expected = arrow === "=>" ? ending.split(/\s+/) : [];
    const each = { line, folder: dirname(resolve(path)), expected, savers };
    if (arrow === ">") savers = new Map([...savers, [ending, each]]);
    else cases.push(each);
  }
  return cases;
}

/** Whether a case has something to find. */
export function isFaulty({ expected }: Case): boolean {
  return !["pass", "clean", "incomplete"].includes(expected[0]);
}

/** The cases that must not pass, and one in `period` of those that must. */
export function sampled(cases: readonly Case[], period: number): Case[] {
  let correct = 0;
  return cases.filter(({ expected }) =>
    !["pass", "clean"].includes(expected[0]) || correct++ % period === 0
  );
}

/**
 * A case's arguments, with `-I` of the folder above, and one job unless it asks for more.
 * `save` gives the path of an earlier line's report.
 */
export async function argumentsOf(
  { line, savers }: Case,
  save: (saver: Case) => Promise<string>,
): Promise<string[]> {
  const [command, ...words] = splitWords(line, line);
  const args = command === "run" ? [command] : [command, "--jobs=1"];
  for (const word of words) {
    const saver = savers?.get(word);
    args.push(saver ? await save(saver) : word);
  }
  return [...args, "-I", ".."];
}
