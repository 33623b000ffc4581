/**
 * The same script in harder conditions: against a driver that stalls, answers late or hangs up, with no privilege, or from a 32-bit process.
 * These often reach no new code, since the fault is that the code for them is missing.
 *
 * @module
 */
import { WORD_BYTES } from "../../../cpu/words.ts";
import { M_DATA, M_HANGUP, M_PCPROTO } from "../../../runtime/model/constants.ts";
import { isTraffic } from "../../workload/messages.ts";
import type { Device, MessageStep, WorkloadStep } from "../../workload/workload.ts";
import type { Entry } from "../corpus/corpus.ts";
import type { Evidence } from "../feedback/feedback.ts";
import type { Context, Operator, Proposal } from "./operator.ts";
import { FILLS, FLOOD_COUNT, flooded, overtaken } from "../steps/hindrances.ts";
import { INDICATING } from "../steps/protocols.ts";
import {
  isWait,
  leftOpen,
  POP_ALL,
  renumbered,
  requestOf,
  type Steps,
  withDevices,
} from "../steps/scripts.ts";
import { FLOODS } from "../steps/shapes.ts";

const MOST_SETTINGS = 3;

/** Floods of a message; and, if it comes up, a hangup straight behind it. */
function messageStresses(before: Steps, last: MessageStep & WorkloadStep): Steps[] {
  // What a module makes of a message is mostly in band 0, so a flood in another may never be refused.
  const floods = [...new Set([last.message.band || undefined, undefined])].map((band) =>
    flooded(before, { ...last, message: { ...last.message, band }, count: FLOOD_COUNT }, "stall")
  );
  if (last.do === "write" || last.message.type === M_HANGUP) return floods;
  const hangup: WorkloadStep = {
    do: "receive",
    message: { type: M_HANGUP },
    count: 1,
    stream: last.stream,
  };
  // On the driver's queue the hangup would overtake the message.
  return [...floods, [
    ...withDevices(before, { direct: true }),
    { ...last, batched: true },
    hangup,
  ]];
}

/** The same data again: in several blocks, shared, empty, and left out. */
function oddShapes(before: Steps, last: MessageStep & WorkloadStep): Steps[] {
  // The data of a protocol's message from below may have to match its control part.
  const isFree = last.do === "write" ? isTraffic(last.message.type) : last.message.type === M_DATA;
  if (last.message.data === undefined || !isFree) return [];
  const bare = last.message.control ? [{ data: undefined }] : [];
  const odd = [{ blocks: 3 }, { shared: true }, { data: 0 }, ...bare]
    .map((each) => ({ ...last, message: { ...last.message, ...each } }));
  return [[...before, ...odd]];
}

/** Data from below, as each provider would bring it. The seeds do this only to a module that nothing has set up. */
function indicated(before: Steps, last: WorkloadStep): Proposal[] {
  const isPlain = last.do === "receive" && last.message.type === M_DATA && !last.indication;
  const requests = before.filter(({ do: what }) => what === "ioctl").map(requestOf);
  if (!isPlain || requests.length === 0) return [];
  const trials = INDICATING.flatMap(([device, all]) =>
    [all, all.slice(-1)].map((steps) => [
      ...withDevices(before, device),
      ...renumbered(steps, () => last.stream ?? 0),
    ])
  );
  return [{ aim: `indicated after ${requests.at(-1)}`, trials, lean: before.length }];
}

/** The same message before one of the last ioctls too, so that a setting changes while the module is at work. */
function resettings(before: Steps, last: WorkloadStep): Steps[] {
  return before.flatMap((step, at) =>
    step.do === "ioctl" && step.stream === last.stream
      ? [[...before.toSpliced(at, 0, last), last]]
      : []
  ).slice(-MOST_SETTINGS);
}

/** An urgent message, which cannot wait, while the way stays blocked. If a call has failed, one fails on that too. */
function urgencies(steps: Steps, at: number, last: MessageStep & WorkloadStep): Steps[] {
  const fails = steps.some((step) => step.do === "fail");
  if (!fails && last.message.type !== M_DATA) return [];
  const { message } = FLOODS.find(({ message }) => message.type === M_PCPROTO)!;
  const before = steps.slice(0, at).filter((step) => step.do !== "fail");
  return [flooded(before, { ...FILLS[last.do], stream: last.stream }, "stall", [
    ...fails ? [{ do: "fail", nth: 1 } as const] : [],
    { ...last, message, count: 1 },
    { do: "sleep", ticks: 5, stream: last.stream },
  ])];
}

/** Every other way in which the driver could answer what a script has asked it. */
function answerStresses(steps: Steps): Steps[] {
  const [at, last] = [steps.length - 1, steps.at(-1)!];
  const answers: Device[] = [{ provider: "terminal" }, { reply: { value: 0 } }, { failing: true }];
  const others = answers.map((settings) => withDevices(steps, settings));
  const teardown = renumbered([...POP_ALL, { do: "close" }], () => last.stream ?? 0);
  const late = withDevices(steps, { late: true });
  if (last.do !== "ioctl") return [...others, [...late, ...teardown]];
  return [
    ...others,
    late.with(at, { ...last, twin: true, interrupted: undefined }),
    overtaken(steps, at, [{ ...last, interrupted: true }, last]),
    overtaken(steps, at, teardown),
  ];
}

/** Puts every kept script through these. */
export const environment: Operator = {
  name: "environment",
  share: 2,
  propose(entry: Entry, evidence: Evidence, { vocabulary: { own } }: Context): Proposal[] {
    const steps = leftOpen(entry.steps);
    // A message may have had its effect, or a request its answer, only as a later step waited.
    const at = isWait(steps.at(-1))
      ? steps.findLastIndex((step) => "message" in step)
      : steps.length - 1;
    const asked = steps.slice(0, evidence.answeredAfter).findLastIndex((step) => !isWait(step));
    // The other steps come first, to clear whatever stood in its way.
    const [before, last] = [steps.toSpliced(at, 1), steps.at(at)];
    if (last === undefined) return [];
    const trials = [
      ..."message" in last ? [...messageStresses(before, last), ...resettings(before, last)] : [],
      ..."message" in last && !own.onlyMine
        ? [...oddShapes(before, last), ...urgencies(steps, at, last)]
        : [],
      ...last.do === "open" ? [[{ do: "setuid" } as const, ...steps]] : [],
      ...asked < 0 ? [] : answerStresses(steps.slice(0, asked + 1)),
    ];
    const narrowed = WORD_BYTES === 8 && last.do === "ioctl" && !last.ilp32
      ? [steps.with(at, { ...last, ilp32: true })]
      : [];
    return [{ trials, lean: before.length }, {
      trials: narrowed,
      lean: steps.length,
      isNear: true,
    }, ...own.onlyMine ? [] : indicated(before, last)];
  },
};
