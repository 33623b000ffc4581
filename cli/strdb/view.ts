/**
 * A view: one structure as it was when it was read. It keeps no hold on the memory that it came from.
 *
 * @module
 */
import { hex } from "../../cpu/memory.ts";
import type { LayoutShape } from "../../props/job/inventory.ts";
import type { Manifest } from "../core/core.ts";
import type { Image, Struct } from "../core/image.ts";
import { placesAt, typeOf } from "../core/places.ts";
import { counted } from "../io/terminal.ts";
import { isPointer, type Leaf, leavesOf, linesOf, wordFor } from "./fields.ts";
import { hexDump, type Order, padded } from "./hex_dump.ts";
import { Refusal } from "./screen.ts";
import { LAST_PUBLIC, MESSAGE_DATA, PRIVATE_STATE, STRUCTURES } from "./structures.ts";

/** A core that is open for reading. */
export interface Reading {
  manifest: Manifest;
  image: Image;
}

/** Something to show. `structure` is a name, or the number of a layout. */
export interface Subject {
  structure: string | number;
  address: number;
  order?: Order;
}

/** Where a navigation key leads. */
export interface Exit {
  key: string;
  field: string;
  /** The name of what it finds. */
  finds: string;
  to: Subject;
}

/** What is shown of a subject. */
export interface View {
  subject: Subject;
  /** The name of its structure. */
  name: string;
  title: string;
  /** What it is to the user, such as whose queue. */
  note: string;
  body: string[];
  fold?: number;
  /** Set if the body is a hex dump. */
  order?: Order;
  exits: Exit[];
}

/** The most bytes in one dump. */
export const MOST_DUMPED: number = 1 << 20;

const KEYS = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";

function structAt(image: Image, layout: LayoutShape | undefined, address: number): Struct {
  if (layout === undefined) throw new Refusal("This core does not describe that structure");
  const struct = image.at(layout, address);
  if (struct) return struct;
  throw new Refusal(`Cannot read a ${layout.name} at ${hex(address)}: that is not memory in use`);
}

function queueNote({ streams }: Manifest, address: number): string {
  for (const { driver, minor, head, modules, bottom } of streams) {
    const pair = [head, ...modules, bottom].find((each) =>
      each?.rq === address || each?.wq === address
    );
    if (pair === undefined) continue;
    const side = pair.rq === address ? "read" : "write";
    return `${side} queue of ${pair.name || "the stream head"}, on ${driver} ${minor}`;
  }
  return "";
}

function messageNote(message: Struct): string {
  const type = message.follow("b_datap")?.number("db_type");
  const bytes = counted(message.number("b_wptr") - message.number("b_rptr"), "byte");
  return type === undefined
    ? ""
    : `${wordFor(message.image, "db_type", type) ?? hex(type)}, ${bytes}`;
}

function noted(image: Image, address: number, note: string): string {
  return [note, image.blockAt(address)?.freed ? "FREED" : ""].filter(Boolean).join(", ");
}

function standardView({ manifest, image }: Reading, subject: Subject, struct: Struct): View {
  const { layout, address } = struct;
  const { name } = layout;
  const all = leavesOf(image, { path: "", address, type: typeOf(image, layout) })
    .map((leaf) => leaf.path === "db_frtnp" ? { ...leaf, path: "db_f" } : leaf);
  const last = all.findIndex(({ path }) => path === LAST_PUBLIC.get(name));
  const leaves = last < 0 ? all : all.slice(0, last + 1);
  const body = leaves.flatMap((leaf) => linesOf(image, leaf));
  const exits = STRUCTURES.get(name)!.map(([key, field, structure]): Exit => {
    // The union db_f, at the start of a data block, and a message's bytes are parts of what is shown.
    const isPart = field === "db_f" || structure === MESSAGE_DATA;
    return {
      key,
      field,
      finds: structure,
      to: { structure, address: isPart ? address : struct.number(field) },
    };
  });
  const note = name === "queue"
    ? queueNote(manifest, address)
    : name === "msgb"
    ? messageNote(struct)
    : "";
  const fold = body.findIndex((line) => line.startsWith("q_pad1[2]"));
  const title = `struct ${name} ${hex(address)}`;
  return {
    subject,
    name,
    title,
    note: noted(image, address, note),
    body,
    exits,
    ...fold > 0 && { fold },
  };
}

/** Any other structure or variable. Its pointers get keys in the order of the alphabet. */
function plainView(
  image: Image,
  subject: Subject,
  whole: Leaf,
  name: string,
  title: string,
  note: string,
): View {
  const exits: Exit[] = [];
  const body = leavesOf(image, whole).flatMap((leaf) => {
    const [line, ...flags] = linesOf(image, leaf);
    const key = KEYS[exits.length];
    const { target } = leaf.type;
    if (key === undefined || !isPointer(leaf.type)) return [line, ...flags];
    const layout = image.target(leaf.type);
    const finds = layout?.name ?? "memory";
    const structure = layout ? target! : PRIVATE_STATE;
    exits.push({
      key,
      field: leaf.path,
      finds,
      to: { structure, address: image.number(leaf.address, leaf.type) },
    });
    return [`${line.padEnd(35)} '${key}' (${finds})`];
  });
  return { subject, name, title, note: noted(image, whole.address, note), body, exits };
}

function layoutView(
  reading: Reading,
  subject: Subject,
  layout: LayoutShape | undefined,
  note: string = "",
): View {
  const { image } = reading;
  const struct = structAt(image, layout && image.original(layout), subject.address);
  const { name } = struct.layout;
  if (STRUCTURES.has(name) && image.layout(name) === struct.layout) {
    return standardView(reading, subject, struct);
  }
  const whole = { path: "", address: subject.address, type: typeOf(image, struct.layout) };
  return plainView(image, subject, whole, name, `struct ${name} ${hex(subject.address)}`, note);
}

function dataView({ image }: Reading, subject: Subject): View {
  const { address } = subject;
  const message = structAt(image, image.layout("msgb"), address);
  // Data is a run of bytes, and every other type of message holds a structure.
  const order = subject.order ?? (message.follow("b_datap")?.number("db_type") ? "words" : "bytes");
  const start = message.number("b_rptr");
  const length = message.number("b_wptr") - start;
  const bytes = image.bytes(start, Math.min(length, MOST_DUMPED));
  const note = length < 0
    ? "b_wptr is below b_rptr"
    : bytes.length < length
    ? `only ${bytes.length} of its ${length} bytes can be shown`
    : length === 0
    ? "the block is empty"
    : "";
  const title = `struct msgb ${hex(address)}  Message data at 0x${padded(start, 8)}`;
  return {
    subject,
    name: MESSAGE_DATA,
    title,
    note,
    body: hexDump(start, bytes, order, image.arch.isBigEndian),
    order,
    exits: [],
  };
}

/** Shows an address as what it was declared or allocated as, or failing that as a dump. */
function stateView(reading: Reading, subject: Subject): View {
  const { image, manifest } = reading;
  const { address, order = "words" } = subject;
  if (manifest.streams.some((stream) => stream.address === address)) {
    return layoutView(reading, subject, image.layout("stdata"));
  }
  const places = placesAt(image, address);
  const starting = places.filter(({ start, type }) => start === address && type !== undefined);
  const place = starting.find(({ type }) => type!.kind === "struct") ?? starting[0];
  const candidates = image.blockAt(address)?.candidates.map(({ name }) => name) ?? [];
  if (place?.type?.kind === "struct") {
    const layout = image.target(place.type);
    const note = candidates.length > 0
      ? "known by its size"
      : place.name === layout?.name
      ? ""
      : place.name;
    return layoutView(reading, subject, layout, note);
  }
  if (place?.type) {
    const whole = { path: place.name, address, type: place.type };
    return plainView(image, subject, whole, place.name, `${place.name} ${hex(address)}`, "");
  }
  const length = places.length > 0 ? places[0].start + places[0].size - address : 256;
  const bytes = image.bytes(address, Math.min(length, MOST_DUMPED));
  if (bytes.length === 0) {
    throw new Refusal(`Cannot read ${hex(address)}: that is not memory in use`);
  }
  const what = candidates.length > 0
    ? `, the size of ${candidates.join(" and of ")}`
    : " of no known layout";
  const note = noted(image, address, `${counted(bytes.length, "byte")}${what}`);
  const body = hexDump(address, bytes, order, image.arch.isBigEndian);
  return { subject, name: "memory", title: `memory ${hex(address)}`, note, body, order, exits: [] };
}

/** Reads a subject. Throws a {@linkcode Refusal} if the core does not hold it. */
export function viewOf(reading: Reading, subject: Subject): View {
  const { structure } = subject;
  if (structure === MESSAGE_DATA) return dataView(reading, subject);
  if (structure === PRIVATE_STATE) return stateView(reading, subject);
  const { manifest, image } = reading;
  const layout = typeof structure === "number"
    ? manifest.layouts[structure]
    : image.layout(structure);
  return layoutView(reading, subject, layout);
}
