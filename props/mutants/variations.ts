/**
 * Workloads that are aimed at one safeguard. Of this folder, only this file knows of steering.
 *
 * @module
 */
import type { SafeguardKind } from "../../runtime/os/safeguards.ts";
import type { Vocabulary } from "../workload/subjects.ts";
import { soloWorkload, streamsOf, type Workload } from "../workload/workload.ts";
import { thinned, volumeOf, withinBounds } from "../fuzz/bounds.ts";
import { Corpus, type Entry } from "../fuzz/corpus.ts";
import type { Dice } from "../fuzz/dice.ts";
import { Encounters } from "../fuzz/encounters.ts";
import { Generator } from "../fuzz/generation.ts";
import { Mutator } from "../fuzz/mutation.ts";
import {
  apartFrom,
  flattened,
  leftOpen,
  MOST_STEPS,
  renumbered,
  sideBySide,
  type Steps,
} from "../fuzz/scripts.ts";

export { hashOf } from "../fuzz/corpus.ts";
export { Dice } from "../fuzz/dice.ts";
export { Features } from "../fuzz/features.ts";

/** A variation sends no more bytes than this, unless what it is made from does. */
const MOST_BYTES = 2000;

/** How often each way is taken: the same again, changed, cut short, beside a rival, and met by a close. */
const WEIGHTS: Record<SafeguardKind, readonly number[]> = {
  lock: [1, 2, 0, 10, 4],
  perimeter: [3, 2, 1, 7, 4],
  cancel: [3, 4, 4, 2, 4],
  wakeup: [2, 7, 5, 2, 2],
  free: [2, 5, 3, 1, 2],
};

function entryOf(steps: Steps): Entry {
  return { steps, features: [], needs: [], writes: [], changesState: false };
}

/** Gives one script the first time that it is asked for any. */
class AimedMutator extends Mutator {
  first: Steps | undefined;

  override entry(): Entry {
    const { first } = this;
    this.first = undefined;
    return first ? entryOf(first) : super.entry();
  }
}

/** What to make a variation of. */
export interface Aim {
  kind: SafeguardKind;
  /** A workload that comes to the safeguard. */
  lead: Workload;
  /** One that comes to another use of the same lock, or to the same safeguard. */
  rival: Workload;
}

/** Makes variations with the help of what the plain search kept. */
export class Variations {
  readonly #vocabulary: Vocabulary;
  readonly #generators: Generator[];
  readonly #corpus = new Corpus();

  /** `kept` must not be empty. */
  constructor(vocabulary: Vocabulary, kept: readonly Workload[]) {
    this.#vocabulary = vocabulary;
    this.#generators = vocabulary.subjects.map((each) => new Generator(each, vocabulary));
    for (const workload of kept) this.#corpus.take({ entry: entryOf(flattened(workload)) });
  }

  /** A workload that is likely to come to the safeguard, and to need it. */
  draw(dice: Dice, { kind, lead, rival }: Aim): Workload {
    const materials = { dice, corpus: this.#corpus, vocabulary: this.#vocabulary };
    const mutator = new AimedMutator(materials, this.#generators);
    const encounters = new Encounters(materials, mutator);
    const steps = flattened(lead).slice(0, MOST_STEPS);
    if (leftOpen(steps).length === 0) return lead;
    const aimed = <T>(make: () => T): T => (mutator.first = steps, make());
    const ways: (() => Workload)[] = [
      () => lead,
      () => soloWorkload(aimed(() => mutator.script())),
      () => {
        // Later steps may do what the safeguard should have done.
        const start = steps.slice(0, 1 + dice.high(steps.length));
        return soloWorkload([...start, ...mutator.ending(start)]);
      },
      () => beside(dice, steps, dice.oneIn(3) ? mutator.entry().steps : flattened(rival)),
      () => aimed(() => dice.oneIn(2) ? encounters.race() : encounters.ambush()),
    ];
    const made = dice.weighted(...ways.map((way, at) => [WEIGHTS[kind][at], way] as const))();
    return withinBounds(thinned(made, Math.max(MOST_BYTES, volumeOf(lead))), this.#vocabulary);
  }
}

/** The ends of two scripts side by side, mostly on the streams that one of them has set up. */
function beside(dice: Dice, ...scripts: [Steps, Steps]): Workload {
  const [host, guest] = dice.oneIn(2) ? scripts : scripts.toReversed();
  const split = (steps: Steps): [Steps, Steps] => {
    const cut = dice.oneIn(2) ? leftOpen(steps).length - 1 : dice.high(steps.length + 1);
    return [steps.slice(0, Math.max(0, cut)), steps.slice(Math.max(0, cut))];
  };
  const [setup, tail] = split(host);
  if (setup.length === 0 || dice.oneIn(4)) {
    const [more, other] = split(apartFrom(host, guest));
    return sideBySide([...setup, ...more], [tail, other]);
  }
  const open = streamsOf(setup);
  const turn = dice.oneIn(2) ? 0 : dice.below(open.length);
  const [before, other] = split(renumbered(guest, (each) => open[(each + turn) % open.length]));
  // What the guest did earlier may be what its last steps need, or may undo the host's work.
  const more = dice.oneIn(2) ? before.filter((step) => step.do !== "open") : [];
  return sideBySide([...setup, ...more], [tail, other]);
}
