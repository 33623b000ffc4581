/**
 * Making new scripts from those that are kept.
 *
 * @module
 */
import { streamsOf, type WorkloadStep } from "../workload/workload.ts";
import type { Entry } from "./corpus.ts";
import { type Generator, POP_ALL } from "./generation.ts";
import {
  apartFrom,
  continuing,
  hasIndication,
  lastStream,
  leftOpen,
  MOST_STEPS,
  renumbered,
  type Steps,
} from "./scripts.ts";
import { SESSIONS, write } from "./seeds.ts";
import { FLOODS } from "./shapes.ts";
import { FLOOD_COUNT, flooded, overtaken, withDevices } from "./stresses.ts";
import { type Materials, tweak } from "./tweaks.ts";
import { joinings, writersOf } from "./unblocking.ts";

const FLOOD_COUNTS = [4, FLOOD_COUNT, FLOOD_COUNT, 30];

/** A script in which messages that come up one after the other come in one interrupt. */
function batched(steps: Steps): Steps {
  return steps.map((step, at) =>
    step.do === "receive" && steps[at + 1]?.do === "receive" ? { ...step, batched: true } : step
  );
}

/** Changes the scripts of a corpus, which must have at least one. */
export class Mutator {
  readonly #materials: Materials;
  readonly #generators: readonly Generator[];

  constructor(materials: Materials, generators: readonly Generator[]) {
    this.#materials = materials;
    this.#generators = generators;
  }

  /** A kept script. The later ones have got further, and have been built on less. */
  entry(): Entry {
    const { dice, corpus: { entries } } = this.#materials;
    return entries[dice.oneIn(3) ? dice.below(entries.length) : dice.high(entries.length)];
  }

  /** One of the streams of some steps, most often the last that they use. */
  streamIn(steps: Steps): number {
    const { dice } = this.#materials;
    return dice.oneIn(2) ? lastStream(steps) : dice.of(streamsOf(steps)) ?? 0;
  }

  /** The generator for what a stream has been opened on. */
  generatorOf(steps: Steps, stream: number): Generator {
    const open = steps.findLast((step) => step.do === "open" && (step.stream ?? 0) === stream);
    const fitting = this.#generators.filter(({ subject: { name, isDriver } }) =>
      open?.do === "open" && (isDriver ? open.driver === name : open.push.includes(name))
    );
    return this.#materials.dice.of(fitting.length > 0 ? fitting : this.#generators);
  }

  /** A few steps that could follow some others: made up, or taken from the corpus or a protocol. */
  sequel(steps: Steps, stream: number = this.streamIn(steps)): Steps {
    const { dice, corpus, vocabulary } = this.#materials;
    const { ioctls, messages } = corpus;
    const some = (pool: readonly WorkloadStep[]): Steps =>
      Array.from({ length: 1 + dice.below(3) }, () => dice.of(pool));
    const session = dice.of(SESSIONS);
    const sequel = dice.weighted<() => Steps>(
      [8, () => this.generatorOf(steps, stream).steps(dice, corpus, 1 + dice.below(3))],
      [ioctls.length > 0 ? 3 : 0, () => some(ioctls)],
      [messages.length > 0 ? 4 : 0, () => some(messages)],
      [4, () => continuing(0, this.entry().steps)],
      [
        vocabulary.own.onlyMine ? 0 : 1,
        () => session.slice(0, 1 + dice.high(session.length)).map(write),
      ],
    )();
    return renumbered(sequel, () => stream);
  }

  /** A way to be done with one of the streams of some steps. */
  ending(steps: Steps): Steps {
    const stream = this.streamIn(steps);
    return renumbered(this.generatorOf(steps, stream).ending(this.#materials.dice), () => stream);
  }

  /** A script with a provider that can send its indications, if it has none and binds none. */
  provided(steps: Steps): Steps {
    const { dice, corpus: { providers } } = this.#materials;
    const hasOwn = steps.some((step) =>
      ("ready" in step && step.ready) || (step.do === "write" && step.message.control !== undefined)
    );
    if (hasOwn || providers.length === 0 || !hasIndication(steps)) return steps;
    return withDevices(steps, { provider: dice.of(providers), ready: true });
  }

  /** Some steps with a few more among them. */
  insert(steps: Steps): Steps {
    const { dice } = this.#materials;
    const at = dice.oneIn(2) ? leftOpen(steps).length : 1 + dice.below(steps.length);
    return steps.toSpliced(at, 0, ...this.sequel(steps.slice(0, at)));
  }

  #tweak(steps: Steps): Steps {
    const at = this.#materials.dice.high(steps.length);
    return steps.map((step, index) => index === at ? tweak(this.#materials, step) : step);
  }

  /** One script and then another, on its own streams or on one of the first's. */
  #join(first: Steps, second: Steps): Steps {
    const open = leftOpen(first);
    const isApart = streamsOf(second).length > 1 || this.#materials.dice.oneIn(2);
    return [
      ...open,
      ...isApart ? apartFrom(open, second) : continuing(this.streamIn(open), second),
    ];
  }

  /** Floods a stalled driver, or a stream head that nobody reads, with one kind of message. */
  #flood(steps: Steps): Steps {
    const { dice, vocabulary } = this.#materials;
    const open = leftOpen(steps);
    const own = open.findLast((step) => "message" in step);
    const other = vocabulary.own.onlyMine
      ? own
      : { ...dice.of(FLOODS), stream: this.streamIn(open) };
    const step = dice.oneIn(2) ? own ?? other : other;
    if (step === undefined) return steps;
    const mode = step.do === "write" && !dice.oneIn(4) ? "stall" : "loop";
    return flooded(
      open,
      { ...step, count: dice.of(FLOOD_COUNTS) },
      mode,
      dice.oneIn(2) ? this.sequel(open) : [],
    );
  }

  /** Has the driver answer late, and something else happen while an ioctl waits for that. */
  #overtake(steps: Steps): Steps {
    const at = steps.findLastIndex((step) => step.do === "ioctl");
    if (at < 0) return withDevices(steps, { late: true });
    const { stream = 0 } = steps[at];
    const meanwhile = this.#materials.dice.oneIn(3)
      ? this.teardown(steps, stream)
      : this.sequel(steps, stream);
    return overtaken(steps, at, meanwhile);
  }

  /** A close, pop or unlink of one of the streams of some steps. */
  teardown(steps: Steps, stream: number = this.streamIn(steps)): Steps {
    const { isDriver, isMultiplexor } = this.generatorOf(steps, stream).subject;
    const way = this.#materials.dice.weighted<Steps>(
      [2, [{ do: "close" }]],
      [isDriver ? 0 : 2, POP_ALL],
      [isMultiplexor ? 2 : 0, [{ do: "unlink" }]],
    );
    return renumbered(way, () => stream);
  }

  /** Opens a stream in another way, with other neighbours. */
  #reopen(steps: Steps): Steps {
    const { dice } = this.#materials;
    const stream = this.streamIn(steps);
    const { driver, push } = this.generatorOf(steps, stream).open(dice);
    return steps.map((step) =>
      step.do === "open" && (step.stream ?? 0) === stream ? { ...step, driver, push } : step
    );
  }

  /** A script whose way was blocked by some field, with another that writes the field before it. */
  #unblocked(): Steps | undefined {
    const { dice, corpus: { entries, owned } } = this.#materials;
    const open = [this.entry(), this.entry(), this.entry()].flatMap(({ steps, needs }) =>
      needs.filter(({ target }) => !owned.has(target)).map((need) =>
        [need.size, { steps, need }] as const
      )
    );
    if (open.length === 0) return undefined;
    const { steps, need } = dice.weighted(...open);
    const writer = dice.of(writersOf(need.field, entries));
    if (writer === undefined) return undefined;
    return dice.of(joinings(dice.oneIn(3) ? this.#tweak(writer) : writer, steps, need));
  }

  /** Some steps with one change of any kind. */
  mutate(steps: Steps): Steps {
    const { dice } = this.#materials;
    const at = 1 + dice.below(steps.length - 1);
    const changed = dice.weighted<() => Steps>(
      [24, () => this.#tweak(steps)],
      [18, () => this.insert(steps)],
      [4, () => this.#join(steps, this.entry().steps)],
      [4, () => this.#join(this.entry().steps, steps)],
      [5, () => this.#flood(steps)],
      [4, () => this.#overtake(steps)],
      [2, () => this.#reopen(steps)],
      [2, () => batched(steps)],
      [3, () => steps.toSpliced(at, 0, ...steps.slice(at, at + 1 + dice.below(2)))],
      [1, () => steps.toSpliced(at, 1)],
      [1, () => steps.toSpliced(dice.below(2), 0, { do: "setuid" })],
    )();
    return changed.length > 0 ? changed : steps;
  }

  /** A script for one process, which may reach new code. */
  script(): Steps {
    const { dice } = this.#materials;
    const unblocked = dice.oneIn(3) ? this.#unblocked() : undefined;
    let steps = unblocked ?? this.entry().steps;
    for (let left = unblocked ? 0 : dice.of([1, 1, 2, 3]); left > 0; left--) {
      steps = this.mutate(steps);
    }
    if (dice.oneIn(4)) steps = [...steps, ...this.ending(steps)];
    return this.provided(steps.slice(0, MOST_STEPS));
  }
}
