/**
 * The plainest steps, and the sessions of the standard protocols.
 *
 * @module
 */
import { M_DATA } from "../../../runtime/model/constants.ts";
import { DLPI_SESSION } from "../../workload/dlpi.ts";
import { wordBytes } from "../../workload/messages.ts";
import type { Subject, Vocabulary } from "../../workload/subjects.ts";
import { ACCEPTANCE, CLTS_SESSION, COTS_SESSION } from "../../workload/tpi.ts";
import {
  type Device,
  type Indication,
  type MessageStep,
  type OpenStep,
  type Shape,
  TEST_DRIVER,
  UPPER_MODULE,
  type WorkloadStep,
} from "../../workload/workload.ts";
import { UNKNOWN_COMMAND } from "./parts.ts";
import type { Steps } from "./scripts.ts";

/** Each is longer than most structures, and has a length that no other number is likely to be. */
export const TEXT: Shape = { type: M_DATA, data: 61 };
export const ARGUMENT: number[] = wordBytes([], 148);

/** The sessions of the standard protocols, as their users send them. */
export const SESSIONS: readonly (readonly Shape[])[] = [DLPI_SESSION, COTS_SESSION, CLTS_SESSION];

/** The step that sends a message down. */
export function write(message: Shape): MessageStep {
  return { do: "write", message, count: 1 };
}

/** The step that has a message come up. */
export function receive(message: Shape): MessageStep {
  return { do: "receive", message, count: 1 };
}

/** Plain data, each way. */
export const TRAFFIC: Steps = [write(TEXT), receive(TEXT)];

function indications(...kinds: Indication[]): Steps {
  return kinds.map((indication) => ({ ...receive(TEXT), indication }));
}

const [INFO, BIND] = COTS_SESSION.map(write);

/** Each kind of provider, with steps in which it makes its indications. */
export const INDICATING: readonly [Device, Steps][] = [
  [{ provider: "dlpi", ready: true }, indications("data", "error")],
  [{ provider: "clts", ready: true }, [INFO, ...indications("data", "error")]],
  // Any of these may leave the module deaf to the next.
  ...(["expedited", "release", "disconnect"] as const).map((last): [Device, Steps] => [
    { provider: "cots", ready: true },
    indications("data", last),
  ]),
  [{ provider: "cots", ready: true }, [INFO, ...indications("data", "release")]],
  [{ provider: "cots" }, [BIND, ...indications("call"), write(ACCEPTANCE)]],
];

/** The step that sends a command, with room for any argument. */
export function ioctl(command: number): WorkloadStep {
  return { do: "ioctl", command, data: ARGUMENT, known: command !== UNKNOWN_COMMAND || undefined };
}

/** A step for each call that the code may get from outside. */
export function outsideSteps({ calls = [] }: Vocabulary): Steps {
  return calls.map((what) => ({
    do: "call",
    what,
    ...what === "ioctl" && { command: UNKNOWN_COMMAND },
  }));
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
