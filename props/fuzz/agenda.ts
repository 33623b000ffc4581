/**
 * The candidates that one block is to try, in the order in which it should.
 *
 * @module
 */
import { type Candidate, SAVED } from "./corpus.ts";

/** How soon a candidate is tried. */
export enum Urgency {
  /** An earlier search kept it. */
  Saved,
  /** It aims at a block that has not been reached. */
  Targeted,
  Ordinary,
  Waiting,
}

function urgencyOf({ aim, target, canWait, isRecovery }: Candidate): Urgency {
  if (aim === SAVED || isRecovery) return Urgency.Saved;
  if (canWait) return Urgency.Waiting;
  return target === undefined ? Urgency.Ordinary : Urgency.Targeted;
}

/** Candidates, by their urgency. */
export class Agenda {
  readonly #queues: Candidate[][] = [[], [], [], []];

  /** Adds one. */
  add(candidate: Candidate): void {
    this.#queues[urgencyOf(candidate)].push(candidate);
  }

  /**
   * Takes the oldest of some urgency. Those that can wait may be too many ever to finish, so of them
   * it takes the newest, which has got furthest.
   */
  take(urgency: Urgency): Candidate | undefined {
    const queue = this.#queues[urgency];
    return urgency === Urgency.Waiting ? queue.pop() : queue.shift();
  }
}
