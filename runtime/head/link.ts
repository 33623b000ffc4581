/**
 * Linking streams under multiplexors.
 *
 * @module
 */
import { NEVER } from "../../cpu/state.ts";
import { bytesOfInteger, pointerFor, WORD_BYTES } from "../../cpu/words.ts";
import { create, hasRoomFor, release } from "../memory/heap.ts";
import { EAGAIN, EBADF, EINVAL } from "../model/errno.ts";
import { type File, Link, listFrom, type Stream, tables, without } from "../model/head_structs.ts";
import type { Module, Process } from "../model/kernel_structs.ts";
import { I_LINK, I_PLINK, I_PUNLINK, I_UNLINK, MUXID_ALL } from "../model/stropts.ts";
import { LinkBlk } from "../model/structs.ts";
import { checkMuxMember } from "../streams/switch.ts";
import { DEFAULT_IOCTL_TICKS, exchange } from "./exchange.ts";
import { findFile, isStandard, releaseFile } from "./files.ts";
import { giveToMux, holdTraffic, releaseTraffic, takeFromMux } from "./handover.ts";
import { isCutOff } from "./health.ts";
import { members, writeQueue } from "./stream.ts";
import { fail, SysError } from "./sys_error.ts";
import { Waiter, wake, withPlumbing } from "./wait.ts";

/** Every link, oldest first. */
export function links(): Link[] {
  return listFrom(tables().links).reverse();
}

/** Whether one driver is another, or has it somewhere below. */
function reaches(from: Module, to: Module): boolean {
  return from === to ||
    links().some(({ mux, file }) => mux === from && leadsTo(file.stream, to));
}

function leadsTo({ driver }: Stream, to: Module): boolean {
  return driver !== null && reaches(driver, to);
}

function muxOf({ driver }: Stream): Module {
  return driver?.tab?.st_muxrinit && driver.tab.st_muxwinit ? driver : fail(EINVAL);
}

/** Sends the multiplexor a link or unlink request. Returns 0 or an errno. */
async function ask(
  upper: Stream,
  link: Link,
  command: number,
  isClosing: boolean,
): Promise<number> {
  const top = link.upper === null ? 0 : members(upper).at(-1)!.rq.q_other.addr;
  const body = new Uint8Array(LinkBlk.size);
  for (
    const [field, q] of [["l_qtop", top], ["l_qbot", writeQueue(link.file.stream).addr]] as const
  ) {
    body.set(bytesOfInteger(pointerFor(q), WORD_BYTES), LinkBlk.offsetOf(field));
  }
  body.set(bytesOfInteger(link.id, 4), LinkBlk.offsetOf("l_index"));
  try {
    await exchange(upper, {
      command,
      body,
      ticks: isClosing ? NEVER : DEFAULT_IOCTL_TICKS,
      steadfast: true,
      awaitsMemory: isClosing,
    });
    return 0;
  } catch (error) {
    if (error instanceof SysError) return error.errno;
    throw error;
  }
}

function record(mux: Module, upper: Stream | null, file: File): Link {
  const link = create(Link);
  link.id = ++tables().linkSerial;
  link.mux = mux;
  link.upper = upper;
  link.file = file;
  link.changing = true;
  link.next = tables().links;
  tables().links = file.stream.link = link;
  file.references++;
  wake(file.stream, Waiter.All);
  return link;
}

/** Ends a link, but for its reference to the file. */
async function forget(link: Link): Promise<void> {
  const lower = link.file.stream;
  await takeFromMux(lower);
  tables().links = without(tables().links, link);
  lower.link = null;
  release(link.addr);
}

/** I_LINK and I_PLINK. Returns the multiplexor id. */
export function link(
  process: Process,
  upper: Stream,
  fd: number,
  isPersistent: boolean,
): Promise<number> {
  const mux = muxOf(upper);
  const file = findFile(process, fd) ?? fail(isStandard(process, fd) ? EINVAL : EBADF);
  const lower = file.stream;
  return withPlumbing(lower, async () => {
    const isSound = lower.readError === 0 && lower.writeError === 0 && !isCutOff(lower);
    if (lower.link !== null || !isSound || leadsTo(lower, mux)) fail(EINVAL);
    if (!hasRoomFor(0)) fail(EAGAIN);
    const link = record(mux, isPersistent ? null : upper, file);
    const { id } = link;
    for (const { module } of members(lower)) checkMuxMember(mux, module!);
    if (lower.emulated) upper.emulated = true;
    await holdTraffic(lower);
    giveToMux(lower, mux);
    const errno = await ask(upper, link, isPersistent ? I_PLINK : I_LINK, false);
    if (errno === 0) link.changing = false;
    else {
      await forget(link);
      file.references--;
    }
    await releaseTraffic(lower);
    return errno === 0 ? id : fail(errno);
  });
}

/** Undoes one link. At close it goes whatever the multiplexor says. */
async function undo(upper: Stream, link: Link, isClosing: boolean): Promise<void> {
  const { file } = link;
  link.changing = true;
  await withPlumbing(file.stream, async () => {
    await holdTraffic(file.stream);
    const errno = await ask(upper, link, link.upper === null ? I_PUNLINK : I_UNLINK, isClosing);
    const stays = errno !== 0 && !isClosing;
    if (stays) link.changing = false;
    else await forget(link);
    await releaseTraffic(file.stream);
    if (stays) fail(errno);
  });
  await releaseFile(file);
}

/** I_UNLINK and I_PUNLINK. */
export async function unlink(upper: Stream, id: number, isPersistent: boolean): Promise<number> {
  const find = (): Link | undefined =>
    links().find((each) =>
      each.mux === upper.driver && each.upper === (isPersistent ? null : upper) && !each.changing &&
      (id === MUXID_ALL || each.id === id)
    );
  if (id !== MUXID_ALL && find() === undefined) fail(EINVAL);
  for (let link = find(); link !== undefined; link = find()) await undo(upper, link, false);
  return 0;
}

/** Undoes every I_LINK that a closing stream controls. */
export async function unlinkAtClose(upper: Stream): Promise<void> {
  for (const link of links().filter((each) => each.upper === upper)) await undo(upper, link, true);
}
