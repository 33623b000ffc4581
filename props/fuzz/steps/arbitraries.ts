/**
 * Arbitraries of the steps that workloads are mixed from.
 *
 * @module
 */
import { outsideSteps } from "./protocols.ts";
import * as fc from "fast-check";
import * as c from "../../../runtime/model/constants.ts";
import type { Subject, Vocabulary } from "../../workload/subjects.ts";
import {
  type DeviceMode,
  type OpenStep,
  type Shape,
  TEST_DRIVER,
  UPPER_MODULE,
  type WorkloadStep,
} from "../../workload/workload.ts";
import * as shapes from "./shapes.ts";

const { sometimes, weighted } = shapes;

/** A kind of step: in how many workloads out of 100 it appears, and its weight where it does. */
export type Ingredient = [
  percent: number,
  weight: number,
  steps: fc.Arbitrary<WorkloadStep | WorkloadStep[]>,
];

const NEIGHBOUR = "qmod";
const MODES = fc.constantFrom<DeviceMode>("loop", "loop", "loop", "dup", "sink", "stall", "stall");
const FEW = fc.constantFrom(1, 1, 1, 2, 2, 3, 5);
const MANY = fc.constantFrom(3, 4, 6, 6, 9, 14);
const MINORS = fc.constantFrom(...shapes.CROWDS);

/** The settings of the test driver. */
const DEVICE = {
  mode: MODES,
  direct: sometimes(3, true),
  tight: sometimes(2, true),
  provider: fc.constant("any" as const),
  late: sometimes(4, true),
  reply: sometimes(3, { value: 0 }),
};

function simple(name: "close" | "pop" | "poll" | "unlink" | "drain"): fc.Arbitrary<WorkloadStep> {
  return fc.constant({ do: name });
}

function step(
  kind: WorkloadStep["do"],
  fields: Record<string, fc.Arbitrary<unknown>>,
): fc.Arbitrary<WorkloadStep> {
  return fc.record({ do: fc.constant(kind), ...fields }) as fc.Arbitrary<WorkloadStep>;
}

function sending(
  way: "write" | "receive",
  messages: fc.Arbitrary<Shape> | readonly Shape[],
  count: fc.Arbitrary<number> = fc.constant(1),
): fc.Arbitrary<WorkloadStep> {
  const message = messages instanceof fc.Arbitrary ? messages : fc.constantFrom(...messages);
  return fc.record({ do: fc.constant(way), message, count });
}

function several(step: fc.Arbitrary<WorkloadStep>): fc.Arbitrary<WorkloadStep[]> {
  return fc.tuple(step, step, step);
}

/** The ways to open a stream for a module or driver. */
export function openSteps(subject: Subject, { subjects, own }: Vocabulary): fc.Arbitrary<OpenStep> {
  const modules = subjects.filter(({ isDriver }) => !isDriver).map(({ name }) => name);
  const drivers = subjects.filter(({ isDriver }) => isDriver).map(({ name }) => name);
  const needsUpper = own.invariants !== undefined || own.down !== undefined;
  const layers = [
    ...subject.isDriver ? [] : [sometimes(4, NEIGHBOUR), fc.constant(subject.name)],
    ...subject.isDriver || modules.length === 0 ? [] : [sometimes(12, ...modules)],
    sometimes(4, NEIGHBOUR),
    fc.nat(3).map((lot) => needsUpper || lot > 0 ? UPPER_MODULE : undefined),
  ];
  return fc.record({
    do: fc.constant("open" as const),
    driver: subject.isDriver
      ? fc.constant(subject.name)
      : fc.constantFrom(...drivers, ...Array(1 + 3 * drivers.length).fill(TEST_DRIVER)),
    push: fc.tuple(...layers).map((names) => names.filter((name) => name !== undefined)),
    nonblock: sometimes(2, true),
    ...subject.isDriver ? { tight: sometimes(2, true) } : DEVICE,
  });
}

/** The ways to link a stream below a multiplexor. The user's other code may be on that stream. */
export function linkSteps({ subjects }: Vocabulary): fc.Arbitrary<WorkloadStep> {
  const modules = subjects.filter(({ isDriver }) => !isDriver).map(({ name }) => [name]);
  const drivers = subjects.filter((each) => each.isDriver && !each.isMultiplexor);
  return step("link", {
    ...DEVICE,
    ...modules.length > 0 && { push: sometimes(3, ...modules) },
    ...drivers.length > 0 && { driver: sometimes(3, ...drivers.map(({ name }) => name)) },
  });
}

/** Data and protocol messages that go one way. `percent` is how often that way is used at all. */
function traffic(
  way: "write" | "receive",
  percent: number,
  subject: Subject,
  { own }: Vocabulary,
): Ingredient[] {
  const mine = shapes.ownShapes((way === "write" ? own.down : own.up) ?? [])
    .map((shape, _, all): Ingredient => [
      Math.max(percent, 70),
      Math.ceil(6 / all.length),
      sending(way, shape, FEW),
    ]);
  if (own.onlyMine) return mine;
  const { plain, bulk, banded, protocol, odd } = shapes.trafficShapes(subject);
  // Any user can send a control part with no data.
  const bare = protocol.map(({ data: _, ...rest }) => rest);
  return [
    ...mine,
    [percent, 6, sending(way, plain, FEW)],
    [0.45 * percent, 4, sending(way, bulk, MANY)],
    [0.25 * percent, 3, sending(way, banded, FEW)],
    [0.35 * percent, 3, sending(way, way === "write" ? fc.oneof(protocol, bare) : protocol, FEW)],
    [0.35 * percent, 3, sending(way, odd, FEW)],
  ];
}

/** Runs of steps in which data meets a change of state. Chance alone would seldom line them up. */
function episodes(
  subject: Subject,
  { own }: Vocabulary,
  ioctl: fc.Arbitrary<WorkloadStep>,
): Record<"stopAndStart" | "modeAndBack" | "failure", fc.Arbitrary<WorkloadStep[]>> {
  const { plain } = shapes.trafficShapes(subject);
  const data = (way: "write" | "receive"): fc.Arbitrary<WorkloadStep> => {
    const mine = shapes.ownShapes((way === "write" ? own.down : own.up) ?? []);
    const all = own.onlyMine ? mine : [plain, ...mine];
    return all.length === 0 ? simple("poll") : sending(way, fc.oneof(...all));
  };
  const [output, input] = [data("write"), data(subject.isDriver ? "write" : "receive")];
  const control = (type: number): fc.Arbitrary<WorkloadStep> =>
    sending("write", fc.constant({ type }));
  const rest = sometimes<WorkloadStep>(2, { do: "sleep", ticks: 1 });
  const drain = weighted([3, simple("drain")], [1, simple("poll")]);
  const run = (...steps: fc.Arbitrary<WorkloadStep | undefined>[]): fc.Arbitrary<WorkloadStep[]> =>
    fc.tuple(...steps).map((all) => all.filter((each) => each !== undefined));
  return {
    stopAndStart: weighted(
      [3, run(control(c.M_STOP), output, rest, control(c.M_START), drain)],
      [2, run(control(c.M_STOPI), input, rest, control(c.M_STARTI), drain)],
      [2, run(sending("write", shapes.STOPS))],
    ),
    modeAndBack: run(ioctl, fc.oneof(output, output, input), rest, ioctl, drain),
    failure: run(input, sending("receive", shapes.FAILURES), rest),
  };
}

/** Every kind of step that suits a module or driver. */
export function ingredients(
  subject: Subject,
  vocabulary: Vocabulary,
  open: fc.Arbitrary<OpenStep>,
  hasOwnIoctls: boolean,
): Ingredient[] {
  const { name, isDriver, isMultiplexor, hasHandler } = subject;
  const pushed = fc.constantFrom(NEIGHBOUR, isDriver ? NEIGHBOUR : name);
  const ioctl = shapes.ioctlSteps(vocabulary.own.ioctls);
  const { stopAndStart, modeAndBack, failure } = episodes(subject, vocabulary, ioctl);
  const flush = { how: fc.constantFrom(c.FLUSHR, c.FLUSHW, c.FLUSHRW), band: sometimes(4, 0, 1) };
  const below: Ingredient[] = [
    ...traffic("receive", 65, subject, vocabulary),
    [20, 3, several(sending("receive", shapes.UP_CONTROLS))],
    [15, 3, sending("receive", shapes.UP_FLUSHES)],
    [20, 4, failure],
    [30, 2, step("device", { mode: MODES })],
  ];
  const links: Ingredient[] = [[40, 2, linkSteps(vocabulary)], [50, 2, simple("unlink")]];
  // A driver may add its handler as it runs.
  const interrupts: Ingredient = [
    hasHandler ? 80 : 15,
    6,
    step("interrupt", { driver: fc.constant(name) }),
  ];
  return [
    ...traffic("write", 90, subject, vocabulary),
    [20, 3, several(sending("write", shapes.DOWN_CONTROLS))],
    [15, 6, stopAndStart],
    [35, 3, step("read", { count: FEW, size: sometimes(2, 1, 64, 4096) })],
    [8, 1, simple("poll")],
    [35, 3, step("flush", flush)],
    [hasOwnIoctls ? 45 : 30, hasOwnIoctls ? 6 : 3, ioctl],
    [hasOwnIoctls ? 30 : 0, 10, modeAndBack],
    [
      hasOwnIoctls ? 20 : 5,
      6,
      ioctl.map((each) => [{ ...each, interrupted: true }, { do: "close" }]),
    ],
    [20, 2, step("sleep", { ticks: fc.constantFrom(1, 1, 2, 5, 5, 150) })],
    [isDriver ? 8 : 25, 3, simple("pop")],
    [isDriver ? 8 : 20, 2, step("push", { module: pushed })],
    [20, 2, open],
    [10, 1, simple("drain")],
    ...!isDriver || isMultiplexor ? below : [],
    ...isMultiplexor ? links : [],
    ...isDriver
      ? [[10, 3, step("exhaust", { driver: fc.constant(name), minors: MINORS })] as Ingredient]
      : [],
    ...isDriver ? [interrupts] : [],
    ...outsideSteps(vocabulary).map((call): Ingredient => [40, 4, fc.constant(call)]),
  ];
}
