/**
 * Making workloads from nothing. Each picks its own mix of the kinds of step: leaving most kinds out
 * lets the rest pile up, as they never would in an even blend.
 *
 * @module
 */
import * as fc from "fast-check";
import { M_DATA } from "../../../runtime/model/constants.ts";
import { isTraffic } from "../../workload/messages.ts";
import type { Subject, Vocabulary } from "../../workload/subjects.ts";
import type {
  IoctlStep,
  MessageStep,
  OpenStep,
  Workload,
  WorkloadStep,
} from "../../workload/workload.ts";
import { UNKNOWN_COMMAND } from "./parts.ts";
import type { Dice } from "./dice.ts";
import { POP_ALL, sideBySide, type Steps } from "./scripts.ts";
import { trafficShapes } from "./shapes.ts";
import { type Ingredient, ingredients, linkSteps, openSteps } from "./arbitraries.ts";

/** The commands that the code has tests for, and the ioctls and messages that have reached code of their own. */
export interface Learnt {
  readonly commands: readonly number[];
  readonly ioctls: readonly IoctlStep[];
  readonly messages: readonly MessageStep[];
}

/** How the processes come by their streams, and how many they are. */
const LAYOUTS = [
  [2, ["none", 1]],
  [3, ["none", 2]],
  [1, ["none", 3]],
  [3, ["inherited", 2]],
  [1, ["inherited", 3]],
  [1, ["same minor", 2]],
  [1, ["own minor", 2]],
] as const;

/** An opening that leaves the way down, the way up or both blocked, for the steps after it to meet. */
function congestion(subject: Subject, open: fc.Arbitrary<OpenStep>): fc.Arbitrary<Steps> {
  const { plain, bulk, urgent } = trafficShapes(subject);
  const ways = fc.constantFrom<("write" | "receive")[]>(
    ["write"],
    ...subject.isDriver ? [] : [["receive" as const], ["write" as const, "receive" as const]],
  );
  return fc.tuple(open, ways, fc.oneof(plain, bulk), fc.option(urgent, { freq: 2 }))
    .map(([first, ways, message, last]) => [
      { ...first, tight: true, mode: subject.isDriver ? undefined : "stall" },
      ...ways.flatMap((way): Steps => [
        { do: way, message, count: 2 },
        ...last ? [{ do: way, message: last, count: 1 }] : [],
      ]),
    ]);
}

/** A step, or in its place one of the same kind that has reached code of its own. */
function informed(
  step: WorkloadStep,
  dice: Dice,
  learnt: Learnt,
  { own }: Vocabulary,
): WorkloadStep {
  if (step.do === "ioctl" && step.command === UNKNOWN_COMMAND) {
    if (dice.oneIn(7)) return step;
    const { commands, ioctls } = learnt;
    if (dice.below(commands.length) >= ioctls.length && commands.length > 0) {
      return { ...step, command: dice.of(commands), known: true };
    }
    if (ioctls.length === 0) return step;
    const known = dice.of(ioctls);
    const { interrupted } = step;
    return own.guess !== false && dice.oneIn(3)
      ? { ...step, command: known.command, known: true }
      : { ...known, interrupted };
  }
  if (!("message" in step) || !isTraffic(step.message.type)) return step;
  const isData = step.message.type === M_DATA;
  if (!dice.oneIn(isData ? 4 : 2)) return step;
  const like = learnt.messages.filter((each) =>
    each.do === step.do && (each.message.type === M_DATA) === isData
  );
  return like.length === 0 ? step : { ...dice.of(like), count: step.count };
}

/** Makes steps and workloads for one module or driver. */
export class Generator {
  readonly subject: Subject;
  readonly #vocabulary: Vocabulary;
  readonly #open: fc.Arbitrary<OpenStep>;
  readonly #link: fc.Arbitrary<WorkloadStep>;
  readonly #congested: fc.Arbitrary<Steps>;
  /** For while no ioctl of its own is known, and for afterwards. */
  readonly #ingredients: Ingredient[][];

  constructor(subject: Subject, vocabulary: Vocabulary) {
    this.subject = subject;
    this.#vocabulary = vocabulary;
    this.#open = openSteps(subject, vocabulary);
    this.#link = linkSteps(vocabulary);
    this.#congested = congestion(subject, this.#open);
    this.#ingredients = [vocabulary.own.ioctls !== undefined, true]
      .map((hasIoctls) => ingredients(subject, vocabulary, this.#open, hasIoctls));
  }

  /** A way to open it. */
  open(dice: Dice): OpenStep {
    return dice.draw(this.#open);
  }

  #mix(dice: Dice, learnt: Learnt): Ingredient[] {
    const all = this.#ingredients[learnt.ioctls.length + learnt.commands.length > 0 ? 1 : 0];
    const chosen = all.filter(([percent]) => dice.below(100) < percent);
    return chosen.length > 0 ? chosen : all;
  }

  /** Some steps for stream 0, which is open: `count` of them, or of short runs of them. */
  steps(
    dice: Dice,
    learnt: Learnt,
    count: number,
    mix: Ingredient[] = this.#mix(dice, learnt),
  ): Steps {
    const kinds = mix.map(([, weight, steps]) => [weight, steps] as const);
    return Array.from({ length: count }, () => dice.draw(dice.weighted(...kinds))).flat()
      .map((step) => informed(step, dice, learnt, this.#vocabulary));
  }

  /** A way for a process to be done with stream 0. */
  ending(dice: Dice): Steps {
    const { name, isDriver, canUnload } = this.subject;
    const unload: WorkloadStep = { do: "unload", name };
    return dice.weighted<Steps>(
      [4, []],
      [3, [{ do: "close" }]],
      [8, [{ do: "drain" }]],
      [isDriver ? 0 : 7, POP_ALL],
      [canUnload ? 2 : 0, [{ do: "close" }, unload]],
      [canUnload && !isDriver ? 2 : 0, [...POP_ALL, unload]],
    );
  }

  /** A whole workload. */
  workload(dice: Dice, learnt: Learnt): Workload {
    const mix = this.#mix(dice, learnt);
    const [sharing, count] = dice.weighted<typeof LAYOUTS[number][1]>(...LAYOUTS);
    const longest = dice.weighted([6, 3], [13, 5], [1, 20]);
    const scripts = Array.from({ length: count }, (_, index) => {
      const isCongested = !this.#vocabulary.own.onlyMine && dice.oneIn(4);
      const links = this.subject.isMultiplexor ? dice.below(3) : 0;
      const minor = sharing === "same minor" ? 0 : sharing === "own minor" ? index : undefined;
      return [
        ...isCongested ? dice.draw(this.#congested) : [this.open(dice)],
        ...Array.from({ length: links }, () => dice.draw(this.#link)),
        ...this.steps(dice, learnt, 1 + dice.below(longest), mix),
        ...this.ending(dice),
      ].map((step) => step.do === "open" ? { ...step, minor } : step);
    });
    if (sharing !== "inherited") return sideBySide([], scripts);
    return sideBySide([scripts[0][0]], scripts.map((steps) => steps.slice(1)));
  }
}
