/**
 * Generating workloads. Each picks its own mix of the kinds of step: leaving most kinds out lets the
 * rest pile up, as they never would in an even blend. Only a machine's leader loads this file.
 *
 * @module
 */
import * as fc from "fast-check";
import { deriveSeed } from "../../cpu/random.ts";
import * as c from "../../runtime/constants.ts";
import type { ChecksDeclaration } from "./checks.ts";
import type { Hints } from "./hints.ts";
import * as shapes from "./shapes.ts";
import type { Subject } from "./subjects.ts";
import {
  type DeviceMode,
  formatWorkload,
  type OpenStep,
  type Shape,
  type Step,
  TEST_DRIVER,
  UPPER_MODULE,
  type Workload,
} from "./workload.ts";

const { sometimes, weighted } = shapes;

/** What workloads are made for. */
export interface Brief {
  subjects: readonly Subject[];
  hints: Hints;
  own: ChecksDeclaration;
  /** A driver may add an interrupt handler as it runs. */
  mayInterrupt: boolean;
}

/** A kind of step: in how many workloads out of 100 it appears, and its weight where it does. */
type Ingredient = [percent: number, weight: number, steps: fc.Arbitrary<Step | Step[]>];

/** The first schedules each have a new workload. Later ones share, since making one takes time. */
const FIRST_SHARED = 128;
const SCHEDULES_PER_WORKLOAD = 4;

const NEIGHBOUR = "qmod";
const MODES = fc.constantFrom<DeviceMode>("loop", "loop", "loop", "dup", "sink", "stall", "stall");
const FEW = fc.constantFrom(1, 1, 1, 2, 2, 3, 5);
const MANY = fc.constantFrom(3, 4, 6, 6, 9, 14);
const DEVICE = { mode: MODES, direct: sometimes(3, true), tight: sometimes(2, true) };

function simple(name: "close" | "pop" | "poll" | "unlink" | "drain"): fc.Arbitrary<Step> {
  return fc.constant({ do: name });
}

function sending(
  way: "write" | "receive",
  message: fc.Arbitrary<Shape>,
  count: fc.Arbitrary<number> = fc.constant(1),
): fc.Arbitrary<Step> {
  return fc.record({ do: fc.constant(way), message, count });
}

function several(step: fc.Arbitrary<Step>): fc.Arbitrary<Step[]> {
  return fc.tuple(step, step, step);
}

function openSteps(subject: Subject, { subjects, own }: Brief): fc.Arbitrary<OpenStep> {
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
    ...subject.isDriver ? { tight: DEVICE.tight } : DEVICE,
  });
}

/** Data and protocol messages that go one way. `percent` is how often that way is used at all. */
function traffic(
  way: "write" | "receive",
  percent: number,
  subject: Subject,
  { hints, own }: Brief,
): Ingredient[] {
  const mine = shapes.ownShapes((way === "write" ? own.down : own.up) ?? [])
    .map((shape, _, all): Ingredient => [
      Math.max(percent, 70),
      Math.ceil(6 / all.length),
      sending(way, shape, FEW),
    ]);
  if (own.onlyMine) return mine;
  const { plain, bulk, banded, protocol, odd } = shapes.trafficShapes(subject, hints, way);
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

function ingredients(subject: Subject, brief: Brief, open: fc.Arbitrary<OpenStep>): Ingredient[] {
  const { name, isDriver, isMultiplexor, hasHandler } = subject;
  const hasOwnIoctls = brief.hints.commands.length + (brief.own.ioctls?.length ?? 0) > 0;
  const step = <R extends { [K in string]: fc.Arbitrary<unknown> }>(kind: Step["do"], fields: R) =>
    fc.record({ do: fc.constant(kind), ...fields }) as unknown as fc.Arbitrary<Step>;
  const pushed = fc.constantFrom(NEIGHBOUR, isDriver ? NEIGHBOUR : name);
  const { plain } = shapes.trafficShapes(subject, brief.hints, "write");
  const data = brief.own.onlyMine ? [] : [sending("write", plain)];
  const input = brief.own.onlyMine ? [] : [sending("receive", plain)];
  const control = (type: number): fc.Arbitrary<Step> => sending("write", fc.constant({ type }));
  const stopAndStart = weighted<Step[]>(
    [3, fc.tuple(control(c.M_STOP), ...data, control(c.M_START))],
    [2, fc.tuple(control(c.M_STOPI), ...input, control(c.M_STARTI))],
    [2, fc.tuple(sending("write", shapes.STOPS))],
  );
  // One ioctl sets a mode, data meets it, and another changes it back.
  const ioctl = shapes.ioctlSteps(brief.hints, brief.own.ioctls);
  const between = fc.oneof(ioctl, ...data, ...data, ...isDriver ? [] : input);
  const flush = { how: fc.constantFrom(c.FLUSHR, c.FLUSHW, c.FLUSHRW), band: sometimes(4, 0, 1) };
  const below: Ingredient[] = [
    ...traffic("receive", 65, subject, brief),
    [20, 3, several(sending("receive", shapes.UP_CONTROLS))],
    [15, 3, sending("receive", shapes.UP_FLUSHES)],
    [20, 3, sending("receive", shapes.FAILURES)],
    [30, 2, step("device", { mode: MODES })],
  ];
  const links: Ingredient[] = [[40, 2, step("link", DEVICE)], [50, 2, simple("unlink")]];
  const interrupts: Ingredient = [80, 6, step("interrupt", { driver: fc.constant(name) })];
  return [
    ...traffic("write", 90, subject, brief),
    [20, 3, several(sending("write", shapes.DOWN_CONTROLS))],
    [15, 4, stopAndStart],
    [35, 3, step("read", { count: FEW, size: sometimes(2, 1, 64, 4096) })],
    [8, 1, simple("poll")],
    [35, 3, step("flush", flush)],
    [hasOwnIoctls ? 45 : 30, hasOwnIoctls ? 6 : 3, ioctl],
    [hasOwnIoctls ? 25 : 0, 6, fc.tuple(ioctl, between, ioctl)],
    [20, 2, step("sleep", { ticks: fc.constantFrom(1, 1, 2, 5, 5, 150) })],
    [isDriver ? 8 : 25, 3, simple("pop")],
    [isDriver ? 8 : 20, 2, step("push", { module: pushed })],
    [20, 2, open],
    [10, 1, simple("drain")],
    ...!isDriver || isMultiplexor ? below : [],
    ...isMultiplexor ? links : [],
    ...isDriver && (hasHandler || brief.mayInterrupt) ? [interrupts] : [],
  ];
}

/** How the processes come by their streams. */
const LAYOUTS = fc.constantFrom(
  { sharing: "none", processes: 1 },
  { sharing: "none", processes: 1 },
  { sharing: "none", processes: 2 },
  { sharing: "none", processes: 2 },
  { sharing: "none", processes: 2 },
  { sharing: "none", processes: 3 },
  { sharing: "inherited", processes: 2 },
  { sharing: "inherited", processes: 2 },
  { sharing: "inherited", processes: 2 },
  { sharing: "inherited", processes: 3 },
  { sharing: "same minor", processes: 2 },
  { sharing: "own minor", processes: 2 },
);

/** A last close waits for the queues to drain, where a pop does not. */
const POP_ALL: Step[] = [{ do: "pop" }, { do: "pop" }, { do: "pop" }];
const ENDINGS: Step[][] = [[], [{ do: "close" }], [{ do: "drain" }], [{ do: "drain" }]];

type Opening = [OpenStep, ...Step[]];

/** An opening that leaves the way down, the way up or both blocked, for the steps after it to meet. */
function congestion(
  subject: Subject,
  { hints }: Brief,
  open: fc.Arbitrary<OpenStep>,
): fc.Arbitrary<Opening> {
  const { plain, bulk, urgent } = shapes.trafficShapes(subject, hints, "receive");
  const ways = fc.constantFrom<("write" | "receive")[]>(
    ["write"],
    ...subject.isDriver ? [] : [["receive" as const], ["write" as const, "receive" as const]],
  );
  return fc.tuple(open, ways, fc.oneof(plain, bulk), fc.option(urgent, { freq: 2 }))
    .map(([first, ways, message, last]) => [
      { ...first, tight: true, mode: subject.isDriver ? undefined : "stall" },
      ...ways.flatMap((way): Step[] => [
        { do: way, message, count: 2 },
        ...last ? [{ do: way, message: last, count: 1 }] : [],
      ]),
    ]);
}

function workloadsFor(subject: Subject, brief: Brief): fc.Arbitrary<Workload> {
  const open = openSteps(subject, brief);
  const all = ingredients(subject, brief, open);
  const link = subject.isMultiplexor
    ? fc.array(fc.record({ do: fc.constant("link" as const), ...DEVICE }), { maxLength: 2 })
    : fc.constant([]);
  const ending = fc.constantFrom(...ENDINGS, ...subject.isDriver ? [] : [POP_ALL, POP_ALL]);
  const congested = congestion(subject, brief, open);
  const mix = fc.tuple(...all.map(() => fc.nat(99)))
    .map((lots) => all.filter(([percent], index) => lots[index] < percent));
  const longest = fc.constantFrom(...Array(6).fill(3), ...Array(13).fill(5), 20);
  return fc.tuple(mix, LAYOUTS, longest).chain(([chosen, { sharing, processes }, maxLength]) => {
    const step = weighted(
      ...(chosen.length > 0 ? chosen : all)
        .map(([, weight, steps]): [number, fc.Arbitrary<Step | Step[]>] => [weight, steps]),
    );
    const script = fc.tuple(
      weighted<Opening>([3, fc.tuple(open)], [brief.own.onlyMine ? 0 : 1, congested]),
      link,
      fc.array(step, { minLength: 1, maxLength, size: "max" }),
      ending,
    );
    return fc.array(script, { minLength: processes, maxLength: processes }).map((scripts) => ({
      inherited: sharing === "inherited" ? scripts[0][0][0] : undefined,
      processes: scripts.map((parts, index) => {
        const minor = sharing === "same minor" ? 0 : sharing === "own minor" ? index : undefined;
        const steps: Step[] = parts.flat(2).slice(sharing === "inherited" ? 1 : 0);
        return {
          name: `p${index + 1}`,
          steps: steps.map((each) => each.do === "open" ? { ...each, minor } : each),
        };
      }),
    }));
  });
}

/** Makes the function that gives the workload of schedule `index` of a search, as text. */
export function workloadGenerator(brief: Brief): (seed: number, index: number) => string {
  const arbitraries = brief.subjects.map((subject) => workloadsFor(subject, brief));
  let last = { seed: -1, number: -1, text: "" };
  return (seed: number, index: number): string => {
    const number = index < FIRST_SHARED
      ? index
      : FIRST_SHARED + Math.floor((index - FIRST_SHARED) / SCHEDULES_PER_WORKLOAD);
    if (last.seed !== seed || last.number !== number) {
      const [workload] = fc.sample(arbitraries[number % arbitraries.length], {
        seed: deriveSeed(deriveSeed(seed, -2), number) | 0,
        numRuns: 1,
        unbiased: true,
      });
      last = { seed, number, text: formatWorkload(workload) };
    }
    return last.text;
  };
}
