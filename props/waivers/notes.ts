/**
 * The `_NOTE` annotations by which Solaris code tells lock_lint what protects its data.
 *
 * @module
 */
import type { Annotation, CImage, CStruct, CType } from "../../runtime/c/wasm/image.ts";
import type { Waiver } from "../../runtime/model/finding.ts";

/** A note that names the lock of some variables. */
export interface LockNote {
  file: string;
  line: number;
  lock: string;
  names: string[];
}

const RACES = ["data-race", "qsafety"];
const NOTE = /^\s*(\w+)\s*\(\s*((?:"(?:\\.|[^"\\])*"\s*)*)([^]*)\)\s*$/;

/** The names of a list such as `count unit::{a b.c}`, each with dots, as in `unit.b.c`. */
function namesIn(list: string): string[] {
  const names: string[] = [];
  const prefixes = [""];
  for (const [word] of list.replace(/\s*(::|\.)\s*/g, ".").matchAll(/[\w$.]+\{?|\}/g)) {
    if (word.endsWith("{")) prefixes.push(prefixes.at(-1) + word.slice(0, -1));
    else if (word !== "}") names.push(prefixes.at(-1) + word);
    else if (prefixes.length > 1) prefixes.pop();
  }
  return names;
}

/** What some notes say. Those of other kinds say nothing that a run cannot see. */
export function readNotes(
  notes: readonly Annotation[],
): { waivers: Waiver[]; locks: LockNote[] } {
  const read = { waivers: [] as Waiver[], locks: [] as LockNote[] };
  for (const { file, line, text } of notes) {
    const [, kind, quoted, list = ""] = NOTE.exec(text) ?? [];
    const names = namesIn(list);
    const waiver = { file, line, inSource: true, rules: RACES, names, isNote: true };
    if (kind === "SCHEME_PROTECTS_DATA") {
      read.waivers.push({
        ...waiver,
        reason: quoted.replace(/\\(.)|"\s*"|"\s*$|^"/g, "$1") || kind,
      });
    } else if (kind === "DATA_READABLE_WITHOUT_LOCK") {
      read.waivers.push({ ...waiver, reason: "it may be read without its lock", onlyReads: true });
    } else if (kind === "MUTEX_PROTECTS_DATA" || kind === "RWLOCK_PROTECTS_DATA") {
      read.locks.push({ file, line, lock: names[0], names: names.slice(1) });
    }
  }
  return read;
}

/**
 * Each name that a note may have for a variable, or for a structure that it is in. For `units.stats.sent`
 * those include `units`, `unit.stats` and `stats.sent`, where `unit` and `stats` are tags.
 */
export function aliasesOf(variable: string, image: CImage | undefined): string[] {
  const structOf = (type: CType | undefined): CStruct | undefined =>
    type?.element
      ? structOf(type.element)
      : type?.kind === "struct"
      ? image!.types[type.target!]
      : undefined;
  const [root, ...members] = variable.split(".");
  const paths = [[root, ...members]];
  let struct = structOf(image?.variables.find(({ name }) => name === root)?.type) ??
    image?.types.find(({ name }) => name === root);
  for (let at = 0; struct !== undefined; at++) {
    paths.push(...[struct.name, ...struct.typedefs].map((tag) => [tag, ...members.slice(at)]));
    struct = structOf(struct.fields.find(({ name }) => name === members[at])?.type);
  }
  return paths.flatMap((path) => path.map((_, at) => path.slice(0, at + 1).join(".")));
}
