/**
 * The commands of subsystem mode that list things.
 *
 * @module
 */
import { hex } from "../../cpu/memory.ts";
import { type Link, type Manifest, type OpenStream, PIPE, type Table } from "../core/core.ts";
import { didYouMean } from "../options/suggest.ts";
import { globalsOf } from "./globals.ts";
import { SUBSYSTEM_HELP } from "./help.ts";
import { padded } from "./hex_dump.ts";
import { expect, numberOf, writing } from "./operands.ts";
import { aligned, Refusal } from "./screen.ts";
import type { Reading } from "./view.ts";

/** A command. It returns the lines to show. */
export type Lister = (reading: Reading, operands: string[]) => string[];

function checkDriver({ drivers }: Manifest, name: string): void {
  const names = [...drivers.map((each) => each.name), PIPE];
  if (names.includes(name)) return;
  throw new Refusal(
    `There is no driver named "${name}".${didYouMean(name, names) || " s d lists them."}`,
  );
}

function streamsOf(manifest: Manifest, name: string): OpenStream[] {
  checkDriver(manifest, name);
  return manifest.streams.filter(({ driver }) => driver === name);
}

/** The stream that a command's operands name. */
export function streamNamed(
  { manifest }: Reading,
  command: string,
  operands: string[],
): OpenStream {
  expect(operands, `${command} 'name' 'minor'`, 2);
  const [name, minor] = [operands[0], numberOf(operands[1], "a minor number")];
  const stream = streamsOf(manifest, name).find((each) => each.minor === minor);
  if (stream) return stream;
  throw new Refusal(
    `No stream is open on minor ${minor} of ${name}; la ${name} lists those that are`,
  );
}

function listSwitch({ manifest }: Reading, operands: string[]): string[] {
  const modules = ["List of MODULES", "", ...manifest.modules];
  const drivers = [
    "List of DRIVERS",
    "",
    ...manifest.drivers.map(({ name, major }) => `${name} MAJOR = ${major}`),
  ];
  if (operands.length === 0) return [...modules, "", ...drivers];
  if (!/^[md]$/.test(operands.join())) throw new Refusal("Usage: s [m | d]");
  return operands[0] === "m" ? modules : drivers;
}

function listActive({ manifest }: Reading, operands: string[]): string[] {
  expect(operands, "la 'name'", 0, 1);
  const names = operands.length > 0
    ? operands
    : [...new Set(manifest.streams.map(({ driver }) => driver))];
  if (names.length === 0) return ["No stream is open"];
  return names.flatMap((name) => {
    const major = manifest.drivers.find((each) => each.name === name)?.major;
    const lines = streamsOf(manifest, name).map(({ minor, head }) =>
      `ACTIVE Minor 0x${padded(minor, 6)} Stream head RQ = 0x${padded(head.rq, 8)}`
    );
    return [
      major === undefined ? name : `${name} MAJOR = ${major}`,
      ...lines.length > 0 ? lines : ["No stream is open"],
    ];
  });
}

function listModules(reading: Reading, operands: string[]): string[] {
  const { modules, bottom } = streamNamed(reading, "lm", operands);
  return [
    "STREAM Head",
    ...modules.map(({ name }) => name),
    ...bottom ? [`Driver ${bottom.name}`] : [],
  ];
}

function linkLines(links: readonly Link[]): string[] {
  if (links.length === 0) return ["Nothing is linked there"];
  return links.map(({ driver, major, minor }) => `${driver} MAJOR = ${major} minor = ${minor}`);
}

/** Persistent links are the whole multiplexor's, so no stream need be open on the minor. */
function listPersistentLinks({ manifest }: Reading, operands: string[]): string[] {
  expect(operands, "lp 'name' 'minor'", 1, 2);
  checkDriver(manifest, operands[0]);
  return linkLines(manifest.drivers.find(({ name }) => name === operands[0])?.links ?? []);
}

function writeCounts({ manifest, image }: Reading, operands: string[]): string[] {
  expect(operands, "qc 'driver' 'file'", 2);
  const [name, path] = operands;
  const count = (q: number): number => image.at("queue", q)?.number("q_count") ?? 0;
  const lines = streamsOf(manifest, name).flatMap(({ minor, head, modules, bottom }) => [
    `MINOR = ${minor}\n`,
    ...[head, ...modules, ...bottom ? [bottom] : []].map(({ wq, rq }) =>
      `WQ = ${hex(wq)}, WQ_count = ${count(wq)}, RQ = ${hex(rq)}, RQ_count = ${count(rq)}\n`
    ),
  ]);
  writing(path, () => Deno.writeTextFileSync(path, lines.join("")));
  return [`The counts of ${name} are in ${path}`];
}

function tableLines({ title, columns, rows }: Omit<Table, "name">): string[] {
  return rows.length === 0 ? [`${title}: none`] : [title, "", ...aligned([columns, ...rows])];
}

function listGlobals({ image }: Reading): string[] {
  const rows = globalsOf(image).map(({ name, start, size }) => [name, hex(start), String(size)]);
  return tableLines({ title: "Globals", columns: ["NAME", "ADDRESS", "BYTES"], rows });
}

function listVersions({ manifest: { release, platform, cpus, step, tick } }: Reading): string[] {
  return [
    "STREAMS Version based on Release V 4.0",
    `qsafe ${release}, platform ${platform}, CPUs ${cpus}, step ${step}, tick ${tick}`,
  ];
}

const LISTERS = new Map<string, Lister>([
  ["?", () => SUBSYSTEM_HELP],
  ["h", () => SUBSYSTEM_HELP],
  ["v", listVersions],
  ["s", listSwitch],
  ["la", listActive],
  ["lm", listModules],
  ["ll", (reading, operands) => linkLines(streamNamed(reading, "ll", operands).links)],
  ["lp", listPersistentLinks],
  ["qc", writeCounts],
  ["globals", listGlobals],
  [
    "why",
    ({ manifest: { findings } }) => findings.length > 0 ? findings : ["Nothing has been found"],
  ],
]);

/** The listing commands of a core, by name. The core brings those that show its own tables. */
export function listersOf({ tables }: Manifest): Map<string, Lister> {
  return new Map([
    ...tables.map((table): [string, Lister] => [table.name, () => tableLines(table)]),
    ...LISTERS,
  ]);
}
