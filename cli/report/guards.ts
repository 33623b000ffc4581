/**
 * The guard map in a report: its summary and its table, and reading and joining saved ones.
 *
 * @module
 */
import {
  GuardMap,
  holds,
  type SharedVariable,
  shortNames,
  STATUSES,
  type Use,
} from "../../props/sharing/guard_map.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import {
  among,
  boolean,
  list,
  object,
  optional,
  type Shape,
  string,
  whole,
} from "../io/json_shape.ts";
import { count, counted, plain } from "../io/terminal.ts";

const number = whole(0, Number.MAX_SAFE_INTEGER);

const variableShape = object({
  name: string,
  status: among(STATUSES),
  guards: list(string),
  declared: optional(string),
  sites: list(object({
    file: string,
    line: number,
    function: string,
    access: among(["read", "write"]),
    context: string,
    guards: list(string),
    asReader: optional(list(string)),
    serial: optional(list(string)),
    spl: optional(number),
    waived: optional(boolean),
  })),
  unsettled: optional(list(list(number))),
});

/** The shape of a saved report's `shared`. */
export const sharedShape: Shape<SharedVariable[]> = list((value, path) => {
  const { unsettled, ...variable } = variableShape(value, path);
  if (unsettled?.some((pair) => pair.length !== 2 || Math.max(...pair) >= variable.sites.length)) {
    throw new InputError(`${path}.unsettled is not a list of pairs of its sites`);
  }
  return { ...variable, unsettled: unsettled as [number, number][] | undefined };
});

/** The map of a whole search, from those of its parts that have one. */
export function joinShared(
  parts: readonly (SharedVariable[] | undefined)[],
): SharedVariable[] | undefined {
  const map = new GuardMap();
  for (const variable of parts.flatMap((part) => part ?? [])) map.join(variable);
  return parts.some(Boolean) ? map.variables() : undefined;
}

/** Beyond this many, unsettled variables are only named. */
const MOST_TOLD = 4;

function padded(rows: readonly string[][]): string[] {
  const widths = rows[0]?.map((_, at) => Math.max(...rows.map((row) => row[at].length)));
  return rows.map((row) => row.map((cell, at) => cell.padEnd(widths[at])).join("  ").trimEnd());
}

function useText({ file, line, access, function: name }: Use): string {
  return `the ${access} in ${name} at ${file}:${line}`;
}

/** One of a variable's unsettled pairs, with two writes if there is such a one. */
function unsettledText({ sites, unsettled = [] }: SharedVariable): string {
  const pairs = unsettled.map((pair) => pair.map((index) => sites[index]));
  const [a, b] = pairs.find((pair) => pair.every(({ access }) => access === "write")) ?? pairs[0];
  const more = pairs.length > 1 ? `, and ${counted(pairs.length - 1, "more pair")}` : "";
  const isOneLine = a.file === b.file && a.line === b.line;
  const write = a.access === "write" ? a : b;
  return (isOneLine ? `${useText(write)}, with itself` : `${useText(a)}, with ${useText(b)}`) +
    more;
}

/** What guards a variable, or else what guards the most of its sites. */
export function guardText({ status, guards, sites }: SharedVariable): string {
  if (status === "read-only") return "";
  if (guards.length > 0) return guards.join(", ");
  const holders = (guard: string): number => sites.filter((use) => holds(use, guard)).length;
  const [usual] = sites.flatMap((use) => use.guards).sort((a, b) => holders(b) - holders(a));
  return usual === undefined || holders(usual) === 0
    ? ""
    : `(${holders(usual)} of ${sites.length} sites hold ${shortNames([usual])})`;
}

/** A use's kind, place, caller and guards. */
export function siteRow(use: Use): string[] {
  const { file, line, access, context, guards, asReader, spl, waived } = use;
  const held = [
    ...guards.map((guard) => guard + (asReader?.includes(guard) ? " as a reader" : "")),
    ...spl ? [`spl ${spl}`] : [],
  ];
  const holding = (held.join(", ") || "nothing") + (waived ? "; waived" : "");
  return [access, `${file}:${line}`, `${use.function}, ${context}`, holding];
}

/** Each variable. The sites are listed where no one guard, and no lack of writes, says it all. */
function tableLines(shared: readonly SharedVariable[]): string[] {
  const heads = padded([
    ["variable", "status", "guard"],
    ...shared.map((each) => [each.name, each.status, guardText(each)]),
  ]);
  return [
    `  ${heads[0]}`,
    ...shared.flatMap(({ status, sites }, at) => [
      `  ${heads[at + 1]}`,
      ...status === "guarded" || status === "read-only"
        ? []
        : [...new Set(padded(sites.map(siteRow)))].map((row) => `      ${row}`),
    ]),
  ];
}

/** A line on all the variables, and one for each that is unsettled; or with `isWhole`, the table too. */
export function guardsText(
  shared: readonly SharedVariable[] | undefined,
  isWhole?: boolean,
): string {
  if (shared === undefined) return "";
  const groups = Map.groupBy(shared, ({ status }) => status);
  const counts = [...groups].map(([status, { length }]) => `${count(length)} ${status}`);
  const unsettled = groups.get("unsettled") ?? [];
  const told = isWhole || unsettled.length <= MOST_TOLD + 1
    ? unsettled
    : unsettled.slice(0, MOST_TOLD);
  const others = unsettled.slice(told.length).map(({ name }) => name);
  return [
    `Shared variables: ${counts.join(", ") || "none"}.`,
    ...isWhole && shared.length > 0 ? [...tableLines(shared), ""] : [],
    ...unsettled.length > 0
      ? ["Unsettled, since these have no guard in common and were not put side by side:"]
      : [],
    ...padded(told.map((each) => [`  ${each.name}`, unsettledText(each)])),
    ...others.length > 0 ? [`  and ${others.join(", ")}`] : [],
    ...isWhole && shared.length > 0 && unsettled.length === 0 ? [] : [""],
  ].map((line) => `${plain(line)}\n`).join("");
}
