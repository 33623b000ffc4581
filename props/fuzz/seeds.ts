/**
 * The scripts that learning starts from: one small one for each way into a module, and a whole
 * session of each standard protocol.
 *
 * @module
 */
import * as c from "../../runtime/model/constants.ts";
import { DLPI_SESSION } from "../workload/dlpi.ts";
import { wordBytes } from "../workload/messages.ts";
import type { Subject, Vocabulary } from "../workload/subjects.ts";
import { ACCEPTANCE, CLTS_SESSION, COTS_SESSION, rendezvous } from "../workload/tpi.ts";
import {
  type Device,
  type Indication,
  type OpenStep,
  type Shape,
  TEST_DRIVER,
  UPPER_MODULE,
  type WorkloadStep,
} from "../workload/workload.ts";
import { mayBeCommand, UNKNOWN_COMMAND } from "./bounds.ts";
import { POP_ALL } from "./generation.ts";
import { apartFrom, type Steps } from "./scripts.ts";
import { DOWN_CONTROLS, FAILURES, STOPS, UP_CONTROLS, UP_FLUSHES } from "./shapes.ts";

// Each part is longer than most structures, and has a length that no other number is likely to be.
const TEXT: Shape = { type: c.M_DATA, data: 61 };
const LARGE: Shape = { type: c.M_DATA, data: 1531 };
const REQUEST: Shape = { type: c.M_PROTO, control: wordBytes([UNKNOWN_COMMAND], 92), data: 59 };
export const ARGUMENT: number[] = wordBytes([], 148);
/** A transport's address is most often a sockaddr_in, or one word. */
const ADDRESS_LENGTHS = [16, 4];

/** The sessions of the standard protocols, as their users send them. */
export const SESSIONS: readonly (readonly Shape[])[] = [DLPI_SESSION, COTS_SESSION, CLTS_SESSION];

/** The step that sends a message down. */
export function write(message: Shape): WorkloadStep {
  return { do: "write", message, count: 1 };
}

function receive(message: Shape, indication?: Indication): WorkloadStep {
  return { do: "receive", message, count: 1, indication };
}

/** Plain data, each way. */
export const TRAFFIC: Steps = [write(TEXT), receive(TEXT)];

function indications(...kinds: Indication[]): Steps {
  return kinds.map((kind) => receive(TEXT, kind));
}

/** The step that sends a command, with room for any argument. */
export function ioctl(command: number): WorkloadStep {
  return { do: "ioctl", command, data: ARGUMENT, known: command !== UNKNOWN_COMMAND || undefined };
}

/** The plainest way to reach a module or driver. With `device`, a multiplexor gets a stream below it too. */
export function opening(subject: Subject, device?: Device): Steps {
  const { name, isDriver } = subject;
  const settings: Device = { provider: "any", ...device };
  if (!isDriver) {
    return [{ do: "open", driver: TEST_DRIVER, push: [name, UPPER_MODULE], ...settings }];
  }
  const open: OpenStep = { do: "open", driver: name, push: [UPPER_MODULE] };
  return device ? [open, { do: "link", ...settings }] : [open];
}

/** The seeds for a module or driver. `constants` are numbers that its TypeScript compares with. */
export function seedsFor(
  subject: Subject,
  vocabulary: Vocabulary,
  constants: readonly number[],
): Steps[] {
  const { name, isDriver, isMultiplexor, canUnload } = subject;
  const { own } = vocabulary;
  const above = (...steps: Steps): Steps => [...opening(subject), ...steps];
  const below = (device: Device, ...steps: Steps): Steps[] =>
    isDriver && !isMultiplexor ? [] : [[...opening(subject, device), ...steps]];
  const unload: WorkloadStep = { do: "unload", name };
  const commands = constants.filter(mayBeCommand);
  const general = [
    above(ioctl(UNKNOWN_COMMAND)),
    ...commands.map((command) => above(ioctl(command))),
    above({ do: "flush", how: c.FLUSHRW }),
    ...isDriver ? [above({ do: "interrupt", driver: name })] : [],
    ...isDriver ? [above().map((open) => ({ ...open, minor: 0 }))] : [],
    ...canUnload ? [[unload], above({ do: "close" }, unload)] : [],
  ];
  if (own.onlyMine) return general;
  const [info, bind] = COTS_SESSION.map(write);
  return [
    general[0],
    above(write(TEXT)),
    ...below({}, receive(TEXT)),
    ...general.slice(1),
    above(write(REQUEST)),
    above(...[...DOWN_CONTROLS, ...STOPS].map(write)),
    ...below({}, ...[...UP_CONTROLS, ...UP_FLUSHES, ...FAILURES].map((each) => receive(each))),
    above(write(LARGE)),
    ...below({}, receive(LARGE)),
    ...canUnload ? below({}, receive(TEXT), ...POP_ALL, unload) : [],
    ...SESSIONS.map((session) => above(...session.map(write))),
    ...(isDriver ? ADDRESS_LENGTHS : []).map(rendezvous).map(({ listener, caller }) => {
      const listening = above(...listener.map(write));
      return [
        ...listening,
        ...apartFrom(listening, above(...caller.map(write))),
        write(ACCEPTANCE),
      ];
    }),
    ...below({ reply: { value: 0 } }, ioctl(UNKNOWN_COMMAND)),
    ...below({ reply: { value: 0, data: [0, 0, 0, 0] } }, receive(TEXT)),
    ...below({ provider: "terminal" }, receive(TEXT)),
    ...below({ provider: "dlpi", ready: true }, ...indications("data", "error")),
    ...below({ provider: "clts", ready: true }, info, ...indications("data", "error")),
    // Any of these may leave the module deaf to the next.
    ...(["expedited", "release", "disconnect"] as const).flatMap((last) =>
      below({ provider: "cots", ready: true }, ...indications("data", last))
    ),
    ...below({ provider: "cots", ready: true }, info, ...indications("data", "release")),
    ...below({ provider: "cots" }, bind, ...indications("call"), write(ACCEPTANCE)),
  ];
}
