/**
 * What the test driver answers to ioctls and to a protocol's requests. It sends only what a real
 * driver could: whole, well-formed primitives, each in a state that allows it. Everything here runs
 * in the kernel.
 *
 * @module
 */
import { bool, i32, unwatchedStruct, type ViewOf } from "../../cpu/layout.ts";
import { bytesOfInteger, pointerFor, WORD_BYTES } from "../../cpu/words.ts";
import { headerOf } from "../../runtime/memory/heap.ts";
import { allocateForStub } from "../../runtime/memory/stub_memory.ts";
import { EINVAL } from "../../runtime/model/errno.ts";
import type { Stream } from "../../runtime/model/head_structs.ts";
import { IocBlk, type Message } from "../../runtime/model/structs.ts";
import { ownerOf } from "../../runtime/os/owner.ts";
import { blockOf, bytesIn, freeb, freemsg } from "../../runtime/streams/message.ts";
import { blocksOf } from "../../runtime/streams/message_edit.ts";
import { currentSteps } from "./current.ts";
import { dlpi } from "./dlpi.ts";
import { buildMessage, wordsIn } from "./messages.ts";
import type { Protocol } from "./protocol.ts";
import { isSubject } from "./subjects.ts";
import { terminalControl, terminalReply } from "./terminal.ts";
import { clts, cots } from "./tpi.ts";
import { type Device, type Indication, type Provider, TEST_DRIVER } from "./workload.ts";
import * as c from "../../runtime/model/constants.ts";

/** The provider on one stream. */
export const ProviderState = unwatchedStruct("qtest_provider", {
  /** One more than the index of its protocol, or 0 if it has none. */
  protocol: i32,
  state: i32,
  /** It has spoken that protocol, and can no longer change to another that its user turns out to want. */
  isSettled: bool,
  /** The user's code has asked something of it in DLPI, whether or not it answers. */
  isAskedAsLink: bool,
});
export type ProviderState = ViewOf<typeof ProviderState>;

const NAMES: readonly Provider[] = ["dlpi", "cots", "clts"];
const PROTOCOLS: readonly Protocol[] = [dlpi, cots, clts];
/** A module may trust an acknowledgement to hold its structure, whose size only it knows. */
const REPLY_ROOM = 1024;
const SHORTEST_FRAME = 60;

/** Starts the provider that a stream's settings ask for. */
export function startProvider(provider: ProviderState, device: Device): void {
  provider.protocol = 1 + NAMES.indexOf(device.provider!);
  if (device.ready) provider.state = PROTOCOLS[provider.protocol - 1]?.ready ?? 0;
}

/** An indication, with a data part if it is of a kind that has one. It takes over `data`. */
export function indicate(
  provider: ProviderState,
  what: Indication,
  data: Message | null,
): Message | null {
  const hasData = what === "data" || what === "expedited";
  const isWhole = !hasData || data?.b_datap.db_type === c.M_DATA;
  const shape = isWhole ? PROTOCOLS[provider.protocol - 1]?.indicate(provider, what) : undefined;
  const mp = shape ? buildMessage(shape, null) : null;
  provider.isSettled ||= mp !== null;
  if (mp !== null && hasData) mp.b_cont = data;
  else freemsg(data);
  return mp;
}

/** Notes what a message that has come down shows the module to take the driver for. */
export function overhear(provider: ProviderState, mp: Message): void {
  if (mp.b_datap.db_type === c.M_DATA || !isSubject(ownerOf(headerOf(mp.addr).routine))) return;
  provider.isAskedAsLink ||= dlpi.recognises(wordsIn(bytesIn(mp)));
}

/**
 * Whether a message is a frame too short for a data link, where a module takes the driver for one, or
 * lacked the memory to say so. That is only a guess, so the frame is not padded but left unsent.
 */
export function isRunt(provider: ProviderState, stream: Stream, mp: Message): boolean {
  return (provider.isAskedAsLink || stream.wasShortOfMemory) &&
    mp.b_datap.db_type === c.M_DATA && bytesIn(mp).length < SHORTEST_FRAME;
}

/** Data as the provider could have received it: a data link pads a short frame. It takes over `mp`. */
export function asReceived(provider: ProviderState, mp: Message): Message | null {
  const isRaw = PROTOCOLS[provider.protocol - 1] === dlpi && mp.b_datap.db_type === c.M_DATA;
  if (!isRaw || bytesIn(mp).length >= SHORTEST_FRAME) return mp;
  const bytes = blocksOf(mp).flatMap((bp) => [...bytesIn(bp)]);
  freemsg(mp);
  return blockOf(c.M_DATA, bytes.concat(Array(Math.max(0, SHORTEST_FRAME - bytes.length)).fill(0)));
}

/** Takes up the protocol that a request is meant for, preferring the one that it has. */
function settle(provider: ProviderState, request: readonly number[]): void {
  const own = PROTOCOLS[provider.protocol - 1];
  const meant = [own, ...PROTOCOLS].find((each) => each?.recognises(request));
  if (meant === undefined) return;
  if (meant !== own) [provider.protocol, provider.state] = [1 + PROTOCOLS.indexOf(meant), 0];
  provider.isSettled = true;
}

/**
 * Takes an M_PROTO or M_PCPROTO, and returns the answers; or leaves it, and returns nothing, if the
 * stream has no protocol. With `loops`, data comes back as though the peer had sent it.
 */
export function serve(
  provider: ProviderState,
  device: Device,
  mp: Message,
  loops: boolean,
): (Message | null)[] | undefined {
  const request = wordsIn(bytesIn(mp));
  if (device.provider !== undefined && !provider.isSettled) settle(provider, request);
  const protocol = PROTOCOLS[provider.protocol - 1];
  if (protocol === undefined) return undefined;
  const [what, data] = [protocol.carries(request), mp.b_cont];
  freeb(mp);
  if (what !== undefined && loops) return [indicate(provider, what, data)];
  freemsg(data);
  if (what !== undefined || request.length === 0) return [];
  return protocol.answer(provider, request, device.failing === true)
    .map((shape) => buildMessage(shape, null));
}

function isAcknowledged(command: number): boolean {
  return currentSteps().some((step) =>
    step.do === "ioctl" && step.acknowledged && (step.command | 0) === command
  );
}

/** Makes `data` the data part of an answer. Returns false if there is no memory for it. */
function attach(mp: Message, data: Iterable<number>): boolean {
  const block = blockOf(c.M_DATA, [...data, ...new Uint8Array(REPLY_ROOM)]);
  if (block === null) return false;
  block.b_wptr -= REPLY_ROOM;
  freemsg(mp.b_cont);
  mp.b_cont = block;
  return true;
}

/** Turns an M_IOCTL into its answer. */
export function answerIoctl({ provider, reply }: Device, mp: Message): void {
  const request = IocBlk.at(mp.b_rptr);
  const isTransparent = request.ioc_count === c.TRANSPARENT;
  if (isTransparent) request.ioc_count = 0;
  mp.b_datap.db_type = c.M_IOCACK;
  if (isAcknowledged(request.ioc_cmd)) return;
  const given = mp.b_cont === null ? [] : bytesIn(mp.b_cont);
  const standard = provider === "terminal" ? terminalReply(request.ioc_cmd) : undefined;
  // A driver that acknowledged a transparent ioctl would first have copied its data in or out.
  const data = isTransparent ? undefined : standard ?? (reply && (reply.data ?? given));
  if (!data || !attach(mp, data)) {
    mp.b_datap.db_type = c.M_IOCNAK;
    request.ioc_error = EINVAL;
    request.ioc_count = 0;
    return;
  }
  request.ioc_count = data.length;
  request.ioc_rval = standard ? 0 : reply!.value;
}

/**
 * Turns an M_CTL into its answer. Returns false if it has none. A module that is opening may wait for
 * the answer to a private query, which by custom starts with an iocblk and comes back with data: by
 * default a handle, which is the address of something of the driver's.
 */
export function answerControl(
  { provider, reply }: Device,
  mp: Message,
  isOpening: boolean,
): boolean {
  if (bytesIn(mp).length !== IocBlk.size || mp.b_datap.db_ref > 1 || mp.b_rptr % 4) return false;
  const query = IocBlk.at(mp.b_rptr);
  const command = provider === "terminal" ? terminalControl(query.ioc_cmd) : undefined;
  if (command !== undefined) {
    query.ioc_cmd = command;
    return true;
  }
  if (!isOpening || reply === undefined) return false;
  const data = reply.data ??
    [...bytesOfInteger(pointerFor(allocateForStub(TEST_DRIVER, REPLY_ROOM)), WORD_BYTES)];
  query.ioc_count = data.length;
  return attach(mp, data);
}
