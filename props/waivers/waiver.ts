/**
 * Reading waivers: comments in the source, and the lines of a suppressions file.
 *
 * @module
 */
import { resolve } from "node:path";
import type { Annotation } from "../../runtime/c/wasm/image.ts";
import type { Waiver } from "../../runtime/model/finding.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { readUserText } from "../../runtime/model/user_file.ts";
import { RULE_NAMES } from "../rules/mod.ts";

const COMMENT = /qsafe:\s*allow\b([^]*)/;

/** The rules that a waiver at a place names, with commas between them. */
function rulesIn(text: string, place: string): string[] {
  const names = text.split(",").map((name) => name.trim());
  const unknown = names.find((name) => name !== "*" && !RULE_NAMES.some((each) => each === name));
  if (unknown === undefined) return names;
  throw new InputError(`${place}: there is no rule named "${unknown}"; qsafe rules lists them`);
}

/** The waiver in a comment, if it has one. */
export function waiverIn({ file, line, text, subject = 0 }: Annotation): Waiver | undefined {
  const said = COMMENT.exec(text.replace(/\*\/$/, ""))?.[1].replace(/\s*\n\s*\*?\s*/g, " ");
  if (said === undefined) return undefined;
  const [, rules, reason] = /^([^:]+):\s*(\S.*?)\s*$/.exec(said) ?? [];
  if (reason === undefined) {
    throw new InputError(`${file}:${line}: a waiver needs a reason: qsafe: allow RULE: reason`);
  }
  return { file, line, inSource: true, reason, rules: rulesIn(rules, `${file}:${line}`), subject };
}

/** Reads a suppressions file. */
export function readSuppressions(path: string): Waiver[] {
  return readUserText(path).split("\n").flatMap((text, index) => {
    if (/^\s*(#|$)/.test(text)) return [];
    const line = index + 1;
    const [, rules, name, reason] = /^\s*([^\s#]+)\s+([^\s#]+)\s*#\s*(\S.*?)\s*$/.exec(text) ?? [];
    if (reason === undefined) {
      throw new InputError(
        `${path}:${line}: a line is a rule, a variable or routine, and a # reason`,
      );
    }
    const place = { file: resolve(path), line, inSource: false };
    return { ...place, reason, rules: rulesIn(rules, `${path}:${line}`), names: [name] };
  });
}
