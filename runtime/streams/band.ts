/**
 * The counts of a queue and of its priority bands, and the flags that follow from them.
 *
 * @module
 */
import { fillWords, mem } from "../../cpu/memory.ts";
import { storePointer } from "../../cpu/words.ts";
import { allocate, BlockKind, headerOf, layoutNumber, release } from "../memory/heap.ts";
import { QB_FULL, QB_WANTW, QFULL, QWANTW } from "../model/constants.ts";
import { emit } from "../model/events.ts";
import { settings } from "../model/settings.ts";
import { Band, type Queue } from "../model/structs.ts";

/** Bands that were made together share a heap block, so a search steps over whole blocks. */
function bandsInBlock(first: Band): number {
  return headerOf(first.addr).size / Band.size;
}

function bandAfter(first: Band, count: number): Band {
  return Band.at(first.addr + count * Band.size);
}

function nextBlock(first: Band): Band | null {
  return bandAfter(first, bandsInBlock(first) - 1).qb_next;
}

/** Band `number` of a queue, if it exists. Band 0 is the queue itself, and has no structure. */
export function findBand(q: Queue, number: number): Band | null {
  if (number === 0 || number > q.q_nband) return null;
  let first = q.q_bandp!;
  for (; number > bandsInBlock(first); first = nextBlock(first)!) number -= bandsInBlock(first);
  return bandAfter(first, number - 1);
}

/** Band `number`, which is above 0. Its first use creates it and all below, with the queue's marks. */
export function ensureBand(q: Queue, number: number): Band {
  const count = number - q.q_nband;
  if (count <= 0) return findBand(q, number)!;
  const first = Band.at(allocate(count * Band.size, BlockKind.ReadOnly));
  headerOf(first.addr).layout = layoutNumber(Band);
  fillWords(first.addr, Band.size, 0);
  first.qb_hiwat = q.q_hiwat;
  first.qb_lowat = q.q_lowat;
  // The rest are copies of the first, written as words: a view of each would cost more than its use.
  const [start, words] = [first.addr >> 2, Band.size >> 2];
  for (let at = start + words; at < start + count * words; at += words) {
    for (let word = 0; word < words; word++) mem.i32[at + word] = mem.i32[start + word];
    storePointer(mem.i32, at - words << 2, at << 2);
  }
  const last = bandAfter(first, count - 1);
  last.qb_next = null;
  if (q.q_nband === 0) q.q_bandp = first;
  else findBand(q, q.q_nband)!.qb_next = first;
  q.q_nband = number;
  return last;
}

/** Frees the bands of a queue that is going. */
export function releaseBands(q: Queue): void {
  for (let first = q.q_bandp; first !== null; first = nextBlock(first)) release(first.addr);
}

function isDrained(bytes: number, blocks: number, lowat: number): boolean {
  if (blocks === 0) return true;
  if (!settings.platform.countsBlocks) return bytes <= lowat;
  return lowat === 0 || (bytes < lowat && blocks < lowat);
}

function isFullAfter(
  grew: boolean,
  wasFull: boolean,
  bytes: number,
  blocks: number,
  hiwat: number,
  lowat: number,
): boolean {
  const { countsBlocks } = settings.platform;
  const atMark = bytes >= hiwat || (countsBlocks && blocks >= hiwat);
  if (grew) return wasFull || atMark;
  return wasFull && blocks > 0 && (countsBlocks ? atMark : !isDrained(bytes, blocks, lowat));
}

/** Adds to, or takes from, the counts of a band, sets or clears its full flag, and returns its bytes. */
export function account(q: Queue, number: number, bytes: number, blocks: number): number {
  const band = findBand(q, number);
  const wasFull = band === null ? (q.q_flag & QFULL) !== 0 : (band.qb_flag & QB_FULL) !== 0;
  const count = band === null ? q.q_count += bytes : band.qb_count += bytes;
  const full = band === null
    ? isFullAfter(blocks > 0, wasFull, count, q.q_mblkcnt += blocks, q.q_hiwat, q.q_lowat)
    : isFullAfter(
      blocks > 0,
      wasFull,
      count,
      band.qb_mblkcnt += blocks,
      band.qb_hiwat,
      band.qb_lowat,
    );
  if (full !== wasFull) {
    if (band === null) q.q_flag ^= QFULL;
    else band.qb_flag ^= QB_FULL;
    emit.Full({ queue: q.addr, band: number, isFull: full, count });
  }
  return count;
}

/** If a band is full, notes that a sender waits for it and returns true. */
export function wantIfFull(q: Queue, number: number): boolean {
  if (number === 0) {
    if (q.q_flag & QFULL) q.q_flag |= QWANTW;
    return (q.q_flag & QFULL) !== 0;
  }
  const band = findBand(q, number);
  if (band === null || !(band.qb_flag & QB_FULL)) return false;
  band.qb_flag |= QB_WANTW;
  return true;
}

/** If a sender waits for a band that has drained far enough, forgets that and returns true. */
export function unwantIfDrained(q: Queue, number: number): boolean {
  if (number === 0) {
    if (!(q.q_flag & QWANTW) || !isDrained(q.q_count, q.q_mblkcnt, q.q_lowat)) return false;
    q.q_flag &= ~QWANTW;
    return true;
  }
  const band = findBand(q, number);
  if (band === null || !(band.qb_flag & QB_WANTW)) return false;
  if (!isDrained(band.qb_count, band.qb_mblkcnt, band.qb_lowat)) return false;
  band.qb_flag &= ~QB_WANTW;
  return true;
}
