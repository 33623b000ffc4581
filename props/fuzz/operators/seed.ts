/**
 * The scripts that learning starts from: those that an earlier search kept, one small one for each way
 * into a module, and a whole session of each standard protocol.
 *
 * @module
 */
import * as c from "../../../runtime/model/constants.ts";
import { wordBytes } from "../../workload/messages.ts";
import type { Subject, Vocabulary } from "../../workload/subjects.ts";
import { ACCEPTANCE, rendezvous } from "../../workload/tpi.ts";
import type { Device, Shape, WorkloadStep } from "../../workload/workload.ts";
import { type Context, type Drawn, FIRST, type Operator } from "./operator.ts";
import { FLOOD_COUNT, flooded } from "../steps/hindrances.ts";
import { mayBeCommand, UNKNOWN_COMMAND } from "../steps/parts.ts";
import {
  INDICATING,
  ioctl,
  opening,
  outsideSteps,
  receive,
  SESSIONS,
  TEXT,
  write,
} from "../steps/protocols.ts";
import { apartFrom, POP_ALL, type Steps } from "../steps/scripts.ts";
import {
  CROWDS,
  DOWN_CONTROLS,
  FAILURES,
  FLOODS,
  STOPS,
  UP_CONTROLS,
  UP_FLUSHES,
} from "../steps/shapes.ts";

const LARGE: Shape = { type: c.M_DATA, data: 1531 };
const REQUEST: Shape = { type: c.M_PROTO, control: wordBytes([UNKNOWN_COMMAND], 92), data: 59 };
/** A transport's address is most often a sockaddr_in, or one word. */
const ADDRESS_LENGTHS = [16, 4];
/** A type that the code has no test for is in no kept script, so nothing else would flood it with that. */
const PROTOCOL_FLOODS = (["write", "receive"] as const).map((way) => ({
  ...FLOODS.find((step) => step.do === way && step.message.type === c.M_PROTO)!,
  count: FLOOD_COUNT,
}));

/** The seeds for a module or driver. `constants` are numbers that its TypeScript compares with. */
function seedsFor(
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
  const reopened = above().map((open) => ({ ...open, minor: 0 }));
  const general = [
    above(ioctl(UNKNOWN_COMMAND)),
    ...commands.map((command) => above(ioctl(command))),
    above({ do: "flush", how: c.FLUSHRW }),
    ...isDriver ? [above({ do: "interrupt", driver: name })] : [],
    [...reopened, ...apartFrom(reopened, reopened.map((open) => ({ ...open, push: [] })))],
    ...(isDriver ? CROWDS : []).map((minors) => above({ do: "exhaust", driver: name, minors })),
    ...outsideSteps(vocabulary).map((call) => above(call)),
    ...canUnload ? [[unload], above({ do: "close" }, unload)] : [],
  ];
  if (own.onlyMine) return general;
  return [
    general[0],
    above(write(TEXT)),
    ...below({}, receive(TEXT)),
    ...general.slice(1),
    above(...apartFrom(above(), above(write(TEXT))), write(TEXT)),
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
    ...INDICATING.flatMap(([device, steps]) => below(device, ...steps)),
    ...PROTOCOL_FLOODS.map((flood) =>
      flooded(opening(subject, isMultiplexor ? {} : undefined), flood, "stall")
    ),
  ];
}

const seeds = new WeakMap<readonly number[], Steps[]>();

/** Runs each seed once, and early: what first reaches some code is built on, and should be plain. */
export const seed: Operator = {
  name: "seed",
  share: FIRST / 1000,
  draw({ vocabulary, constants, corpus }: Context): Drawn | undefined {
    const steps = seeds.getOrInsertComputed(
      constants,
      () => vocabulary.subjects.flatMap((subject) => seedsFor(subject, vocabulary, constants)),
    )[corpus.tries("seed")];
    return steps && { trial: steps, aim: "seed", isNear: true, lean: steps.length > 2 ? 1 : 2 };
  },
};

/** Keeps each saved script as it is. */
export const saved: Operator = {
  name: "saved",
  share: FIRST,
  draw({ saved, corpus }: Context): Drawn | undefined {
    const trial = saved[corpus.tries("saved")];
    return trial && { trial, aim: "saved", keep: true };
  },
};
