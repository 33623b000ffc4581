/**
 * Who can wait for what while holding what. A cycle is a deadlock that some schedule can reach.
 *
 * @module
 */

/** Something that can be held and waited for. It is known by its identity. */
export type Resource = object | number | string;

/** A thread held `from` while it waited, or might have waited, for `to`. */
export interface Wait<Detail> {
  readonly from: Resource;
  readonly to: Resource;
  /** It held `from`, or wanted `to`, in a way that others can share. */
  readonly holdsShared: boolean;
  readonly wantsShared: boolean;
  /** The other locks that it has held exclusively every time. */
  gates: readonly number[];
  readonly detail: Detail;
}

/** The most steps of one search, which is over paths and so could otherwise take very long. */
const SEARCH_STEPS = 2000;
const MOST_RESOURCES = 4096;

/** The waits of one run. */
export class WaitGraph<Detail> {
  readonly #waits = new Map<Resource, Wait<Detail>[]>();

  /** Forgets every wait. */
  clear(): void {
    if (this.#waits.size > 0) this.#waits.clear();
  }

  /** The wait of this kind, if there has been one. */
  find(
    from: Resource,
    to: Resource,
    holdsShared: boolean,
    wantsShared: boolean,
  ): Wait<Detail> | undefined {
    for (const wait of this.#waits.get(from) ?? []) {
      if (wait.to === to && wait.holdsShared === holdsShared && wait.wantsShared === wantsShared) {
        return wait;
      }
    }
    return undefined;
  }

  /** Adds a wait, and returns a cycle that starts with it, if there is one. */
  add(wait: Wait<Detail>): Wait<Detail>[] | undefined {
    const known = this.find(wait.from, wait.to, wait.holdsShared, wait.wantsShared);
    if (known !== undefined) {
      const gates = known.gates.filter((gate) => wait.gates.includes(gate));
      if (gates.length === known.gates.length) return undefined;
      known.gates = gates;
      return this.#cycleFrom({ ...wait, gates });
    }
    if (this.#waits.size >= MOST_RESOURCES) this.clear();
    this.#waits.set(wait.from, [...this.#waits.get(wait.from) ?? [], wait]);
    return this.#cycleFrom(wait);
  }

  /** Breadth first, so the cycle is a shortest one. */
  #cycleFrom(first: Wait<Detail>): Wait<Detail>[] | undefined {
    const paths = [[first]];
    for (let i = 0; i < paths.length && i < SEARCH_STEPS; i++) {
      const path = paths[i];
      const last = path.at(-1)!;
      if (last.to === first.from) {
        if (blocks(last, first)) return path;
        continue;
      }
      for (const next of this.#waits.get(last.to) ?? []) {
        const isNew = path.every(({ to }) => to !== next.to);
        // Two threads that hold one gate cannot both be waiting.
        const isGated = path.some(({ gates }) => gates.some((gate) => next.gates.includes(gate)));
        if (isNew && !isGated && blocks(last, next)) paths.push([...path, next]);
      }
    }
    return undefined;
  }
}

function blocks<Detail>(waiter: Wait<Detail>, holder: Wait<Detail>): boolean {
  return !(waiter.wantsShared && holder.holdsShared);
}
