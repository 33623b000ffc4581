/**
 * Workloads in which kept scripts meet each other, or a close, a pop or an unlink.
 *
 * @module
 */
import { streamsOf, TEST_DRIVER, type Workload, type WorkloadStep } from "../workload/workload.ts";
import { POP_ALL } from "./generation.ts";
import type { Mutator } from "./mutation.ts";
import {
  apartFrom,
  continuing,
  leftOpen,
  MOST_STEPS,
  renumbered,
  sideBySide,
  type Steps,
} from "./scripts.ts";
import type { Materials } from "./tweaks.ts";

/** Makes workloads of several processes from a corpus, which must have at least one script. */
export class Encounters {
  readonly #materials: Materials;
  readonly #mutator: Mutator;

  constructor(materials: Materials, mutator: Mutator) {
    this.#materials = materials;
    this.#mutator = mutator;
  }

  /** A script to run beside `tail`, once `setup` is done. It may add to the setup. */
  #rival(setup: Steps, tail: Steps): Steps {
    const { dice } = this.#materials;
    const all = [...setup, ...tail];
    const apart = (steps: Steps): Steps => {
      const moved = apartFrom(all, steps);
      const cut = dice.oneIn(2) ? 0 : dice.high(moved.length);
      setup.push(...moved.slice(0, cut));
      return moved.slice(cut);
    };
    const shares = setup.length > 0 ? 1 : 0;
    return dice.weighted<() => Steps>(
      [3 * shares, () => this.#mutator.teardown(setup)],
      [2 * shares, () => tail],
      [4 * shares, () => this.#mutator.sequel(setup)],
      [4, () => apart(all)],
      [3, () => apart(this.#mutator.entry().steps)],
    )();
  }

  /** A workload in which a kept script meets other processes, or only its own interrupts and close. */
  race(): Workload {
    const { dice } = this.#materials;
    const kept = this.#mutator.entry().steps;
    const steps = (dice.oneIn(2) ? kept : this.#mutator.mutate(kept)).slice(0, MOST_STEPS / 2);
    const withEnding = (script: Steps, before: Steps): Steps =>
      dice.oneIn(2) ? script : [...script, ...this.#mutator.ending([...before, ...script])];
    if (dice.oneIn(4)) {
      return sideBySide([], [withEnding(dice.oneIn(2) ? steps : this.#mutator.insert(steps), [])]);
    }
    const [open, ...rest] = steps;
    if (
      open.do === "open" && open.push.length > 0 && dice.oneIn(open.driver === TEST_DRIVER ? 6 : 30)
    ) {
      // Traffic meets an open routine only if the stream is there before the push.
      const pushes = open.push.map((module): WorkloadStep => ({
        do: "push",
        module,
        stream: open.stream,
      }));
      const bare = { ...open, push: [], late: dice.oneIn(2) || undefined };
      return sideBySide([bare], [[...pushes, ...rest], this.#mutator.sequel([open])]);
    }
    const cut = dice.oneIn(2) ? leftOpen(steps).length - 1 : dice.below(steps.length + 1);
    const setup = steps.slice(0, Math.max(0, cut));
    let tail = steps.slice(setup.length);
    if (tail.length === 0 || dice.oneIn(4)) tail = [...tail, ...this.#mutator.sequel(steps)];
    const rivals = Array.from({ length: dice.oneIn(6) ? 2 : 1 }, () => this.#rival(setup, tail));
    const scripts = [withEnding(tail, setup), ...rivals];
    return sideBySide(setup, dice.oneIn(2) ? scripts : scripts.reverse());
  }

  /** A workload in which a message that changes a module's state comes again while the module is popped. */
  #lastWord(): Workload | undefined {
    const { dice, corpus: { entries } } = this.#materials;
    const steps = leftOpen(
      dice.of(entries.filter(({ changesState }) => changesState))?.steps ?? [],
    );
    const last = steps.at(-1);
    if (last === undefined || !("message" in last)) return undefined;
    const { stream = 0 } = last;
    if (this.#mutator.generatorOf(steps, stream).subject.isDriver) return undefined;
    return sideBySide(steps, [renumbered(POP_ALL, () => stream), [last]]);
  }

  /** A workload in which the end of a kept script meets another process's close, pop, unlink or ioctl. */
  ambush(): Workload {
    const { dice } = this.#materials;
    const lastWord = dice.oneIn(3) && this.#lastWord();
    if (lastWord) return lastWord;
    const likely = this.#materials.corpus.entries.filter(({ retakesLock }) => retakesLock);
    const kept =
      (likely.length > 0 && dice.oneIn(2) ? dice.of(likely) : this.#mutator.entry()).steps;
    const steps = leftOpen(dice.oneIn(4) ? this.#mutator.insert(kept) : kept);
    const cut = Math.max(1, steps.length - dice.of([1, 1, 1, 2, 3]));
    let setup = steps.slice(0, cut);
    let tail = cut < steps.length ? steps.slice(cut) : this.#mutator.sequel(setup);
    const { ioctls, entries } = this.#materials.corpus;
    const removals = entries.flatMap(({ removals = [] }) => removals);
    const requests: Steps = removals.length > 0 && !dice.oneIn(3) ? removals : ioctls;
    if (requests.length > 0 && dice.oneIn(3)) {
      // A request can take away what the tail is using, as a close can.
      const stream = dice.of(streamsOf(setup));
      return sideBySide(setup, [tail, continuing(stream, [dice.of(requests)])]);
    }
    const others = (): number[] =>
      streamsOf(setup).filter((each) => !streamsOf(tail).includes(each));
    // A close is not the last while the tail has the stream, so the two need a stream each.
    if (others().length === 0 && !dice.oneIn(3)) {
      // The stream that goes may have done all that the tail does, and so share what that uses.
      const isTwin = dice.oneIn(2);
      const copy = apartFrom(setup, isTwin ? [...setup, ...tail] : setup).map((step) =>
        step.do === "open" ? { ...step, minor: undefined } : step
      );
      if (!isTwin && dice.oneIn(2)) tail = apartFrom(setup, tail);
      setup = [...setup, ...copy];
    }
    return sideBySide(setup, [
      tail,
      this.#mutator.teardown(setup, dice.of(dice.oneIn(6) ? [] : others())),
    ]);
  }
}
