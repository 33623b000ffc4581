/**
 * Tables that the kernel keeps on a driver's behalf: soft state, number spaces and properties. The
 * kernel locks them for itself, and so they order nothing between the driver's routines.
 *
 * @module
 */
import { address, i32, unwatchedStruct, type ViewOf } from "../../../cpu/layout.ts";
import { blockAt, BlockKind, contentsOf, create, release } from "../../memory/heap.ts";
import { fault } from "../../model/complaint.ts";
import { running, who } from "../../model/frame.ts";

/** A map from words to words. Its first entry is its header, whose `value` is the owner's to use. */
const Entry = unwatchedStruct("entry", { next: address, key: i32, value: i32 });
type Entry = ViewOf<typeof Entry>;

const HEADER_KEY = 0x7ab1e;

/** Makes an empty table, and returns its handle. The caller is in the kernel, as for all below. */
export function createTable(value: number = 0): number {
  const header = create(Entry);
  header.key = HEADER_KEY;
  header.value = value;
  return header.addr;
}

/** The header of a table, given a handle that came from a driver. */
export function headerAt(handle: number): Entry {
  const block = blockAt(handle);
  const isLive = block?.kind === BlockKind.Private && !block.freed && contentsOf(block) === handle;
  if (isLive && Entry.at(handle).key === HEADER_KEY) return Entry.at(handle);
  fault("bad-pointer", `${who()} passes ${running.utility}() a handle that is not in use`);
}

/** A table's entries, newest first. */
export function entries(handle: number): Entry[] {
  const all: Entry[] = [];
  for (let at = headerAt(handle).next; at !== 0; at = Entry.at(at).next) all.push(Entry.at(at));
  return all;
}

/** The value under a key. */
export function lookUp(handle: number, key: number): number | undefined {
  return entries(handle).find((entry) => entry.key === key)?.value;
}

/** Adds an entry. It hides any earlier one with its key. */
export function insert(handle: number, key: number, value: number): void {
  const header = headerAt(handle);
  const entry = create(Entry);
  entry.key = key;
  entry.value = value;
  entry.next = header.next;
  header.next = entry.addr;
}

/** Removes an entry, and returns its value. */
export function remove(handle: number, key: number): number | undefined {
  const all = entries(handle);
  const index = all.findIndex((entry) => entry.key === key);
  if (index < 0) return undefined;
  const { addr, next, value } = all[index];
  (all[index - 1] ?? headerAt(handle)).next = next;
  release(addr);
  return value;
}

/** Frees a table, and returns the values that it held. */
export function destroyTable(handle: number): number[] {
  const values = entries(handle).map(({ key }) => remove(handle, key)!);
  release(handle);
  return values;
}
