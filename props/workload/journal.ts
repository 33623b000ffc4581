/**
 * Copies of the messages that have passed the two ends of each stream, for the user's invariants.
 * Everything here runs in the kernel.
 *
 * @module
 */
import {
  address,
  i32,
  type Layout,
  pointer,
  unwatchedStruct,
  type Values,
  type View,
} from "../../cpu/layout.ts";
import { mem } from "../../cpu/memory.ts";
import { allocate, BlockKind, create } from "../../runtime/memory/heap.ts";
import { reserveStatic } from "../../runtime/memory/statics.ts";
import { M_DATA } from "../../runtime/model/constants.ts";
import type { Instance } from "../../runtime/model/kernel_structs.ts";
import type { Message } from "../../runtime/model/structs.ts";
import { bytesIn } from "../../runtime/streams/message.ts";
import { blocksOf } from "../../runtime/streams/message_edit.ts";
import type { Packet } from "./checks.ts";
import { isTraffic } from "./messages.ts";

/** Where a message was seen. */
export enum Place {
  SentDown,
  ArrivedDown,
  SentUp,
  ArrivedUp,
}

const entryFields = {
  older: pointer((): Layout<Entry> => Entry),
  /** The serial of the stream's head. */
  stream: i32,
  place: i32,
  type: i32,
  band: i32,
  bytes: address,
  controlSize: i32,
  size: i32,
};
interface Entry extends View, Values<typeof entryFields> {}
const Entry: Layout<Entry> = unwatchedStruct("check_entry", entryFields);

const Journal = unwatchedStruct("check_journal", { newest: pointer(Entry), bytes: i32 });
const journal = Journal.at(reserveStatic(Journal.size, "check_journal"));

const MOST_BYTES = 1 << 20;

/** Whether this thread keeps the journal, which only invariants read. */
export const journaling = { on: false };

/** Whether every message so far has been kept. */
export function isJournalWhole(): boolean {
  return journal.bytes <= MOST_BYTES;
}

/** Keeps a copy of a message that passes an instance. */
export function record({ stream }: Instance, place: Place, mp: Message): void {
  if (!journaling.on || !isTraffic(mp.b_datap.db_type) || !isJournalWhole()) return;
  const blocks = blocksOf(mp);
  const firstData = blocks.findIndex((bp) => bp.b_datap.db_type === M_DATA);
  const sizeOf = (list: Message[]): number => list.reduce((sum, bp) => sum + bytesIn(bp).length, 0);
  journal.bytes += Entry.size + sizeOf(blocks);
  if (!isJournalWhole()) return;
  const entry = create(Entry);
  entry.stream = stream.head.serial;
  entry.place = place;
  entry.type = mp.b_datap.db_type;
  entry.band = mp.b_band;
  entry.controlSize = sizeOf(firstData < 0 ? blocks : blocks.slice(0, firstData));
  entry.bytes = allocate(sizeOf(blocks), BlockKind.Private);
  for (const bytes of blocks.map(bytesIn)) {
    mem.u8.set(bytes, entry.bytes + entry.size);
    entry.size += bytes.length;
  }
  entry.older = journal.newest;
  journal.newest = entry;
}

/** The messages that have passed a place on an instance's stream, oldest first. */
export function packetsAt({ stream }: Instance, place: Place): Packet[] {
  const packets: Packet[] = [];
  for (let entry = journal.newest; entry !== null; entry = entry.older) {
    if (entry.stream !== stream.head.serial || entry.place !== place) continue;
    const { type, band, bytes, controlSize, size } = entry;
    const control = mem.u8.slice(bytes, bytes + controlSize);
    packets.push({ type, band, control, data: mem.u8.slice(bytes + controlSize, bytes + size) });
  }
  return packets.reverse();
}
