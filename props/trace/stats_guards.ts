/**
 * The contention for each lock and perimeter. Those of one name, such as every unit's, share a row.
 *
 * @module
 */
import { MachineEvent } from "../../cpu/event_log.ts";
import { symbolText } from "../../cpu/symbols.ts";
import { KernelEvent, type Logged } from "../../runtime/model/events.ts";
import { Context, Syncq } from "../../runtime/model/kernel_structs.ts";
import { lockName } from "../../runtime/os/lock.ts";

/** One lock. */
export interface LockStats {
  name: string;
  acquisitions: number;
  /** The requests that had to wait, and for how long in all. */
  contended: number;
  stepsWaiting: number;
  failedTries: number;
  /** For how long anyone held it. */
  stepsHeld: number;
}

/** One perimeter. */
export interface PerimeterStats {
  name: string;
  entries: number;
  /** The puts and callbacks that were left on its syncq for the holder to run. */
  deferrals: number;
  /** How often a service procedure found it busy, and waited. */
  serviceWaits: number;
  /** For how long anyone was inside it. */
  stepsHeld: number;
}

/** A lock or perimeter at one address. */
interface Guard<Row> {
  row: Row;
  holders: number;
  since: number;
}

function hold(guard: Guard<unknown>, step: number): void {
  if (guard.holders++ === 0) guard.since = step;
}

function letGo(guard: Guard<{ stepsHeld: number }> | undefined, step: number): void {
  if (guard?.holders && --guard.holders === 0) guard.row.stepsHeld += step - guard.since;
}

function guardFor<Row extends { name: string }>(rows: Map<string, Row>, blank: Row): Guard<Row> {
  if (!rows.has(blank.name)) rows.set(blank.name, blank);
  return { row: rows.get(blank.name)!, holders: 0, since: 0 };
}

/** Counts for locks and perimeters. */
export class GuardTally {
  static readonly EVENTS: readonly number[] = [
    KernelEvent.LockRequest,
    KernelEvent.LockAcquire,
    KernelEvent.LockRelease,
    MachineEvent.Spin,
    KernelEvent.PerimeterEnter,
    KernelEvent.PerimeterLeave,
    KernelEvent.Defer,
    KernelEvent.Detach,
  ];

  readonly #lockRows = new Map<string, LockStats>();
  readonly #perimeterRows = new Map<string, PerimeterStats>();
  readonly #locks = new Map<number, Guard<LockStats>>();
  readonly #perimeters = new Map<number, Guard<PerimeterStats>>();
  /** By task. */
  readonly #waits = new Map<number, { row: LockStats; since: number }>();
  /** By queue: the perimeter at which its backlog began. */
  readonly #backlogs = new Map<number, PerimeterStats>();
  #isTrying = false;

  /** Takes an event. */
  take(event: Logged): void {
    const { kind, task, step } = event;
    switch (kind) {
      case KernelEvent.LockRequest:
        // A try counts as failed until the next event says otherwise.
        this.#isTrying = event.isTry;
        this.#lock(event).row.failedTries += event.isTry ? 1 : 0;
        return;
      case MachineEvent.Spin: {
        const row = this.#locks.get(event.channel)?.row;
        if (row === undefined || this.#waits.has(task)) return;
        row.contended++;
        return void this.#waits.set(task, { row, since: step });
      }
      case KernelEvent.LockAcquire: {
        const lock = this.#lock(event);
        const wait = this.#waits.get(task);
        if (wait) wait.row.stepsWaiting += step - wait.since;
        else if (this.#isTrying) lock.row.failedTries--;
        this.#waits.delete(task);
        this.#isTrying = false;
        lock.row.acquisitions++;
        return hold(lock, step);
      }
      case KernelEvent.LockRelease:
        return letGo(this.#locks.get(event.lock), step);
      case KernelEvent.PerimeterEnter: {
        const perimeter = this.#perimeter(event.lock);
        perimeter.row.entries++;
        return hold(perimeter, step);
      }
      case KernelEvent.PerimeterLeave:
        return letGo(this.#perimeters.get(event.lock), step);
      case KernelEvent.Defer: {
        const { queue, cause, context } = event;
        const row = cause === queue ? this.#backlogs.get(queue) : this.#perimeters.get(cause)?.row;
        if (row === undefined) return;
        this.#backlogs.set(queue, row);
        return void row[context === Context.Service ? "serviceWaits" : "deferrals"]++;
      }
      case KernelEvent.Detach:
        // The memory of a closed instance may soon hold something of another name.
        for (const guards of [this.#locks, this.#perimeters]) {
          for (const [address, { holders }] of guards) if (holders === 0) guards.delete(address);
        }
    }
  }

  /** The rows of a run that ended at a step. */
  finish(step: number): { locks: LockStats[]; perimeters: PerimeterStats[] } {
    for (const { row, since } of this.#waits.values()) row.stepsWaiting += step - since;
    for (const guard of [...this.#locks.values(), ...this.#perimeters.values()]) {
      while (guard.holders > 0) letGo(guard, step);
    }
    return { locks: [...this.#lockRows.values()], perimeters: [...this.#perimeterRows.values()] };
  }

  #lock({ lock, lockKind, site }: Logged<"LockRequest" | "LockAcquire">): Guard<LockStats> {
    const guard = this.#locks.get(lock) ?? guardFor(this.#lockRows, {
      name: lockName(lock, lockKind, site),
      acquisitions: 0,
      contended: 0,
      stepsWaiting: 0,
      failedTries: 0,
      stepsHeld: 0,
    });
    this.#locks.set(lock, guard);
    return guard;
  }

  #perimeter(address: number): Guard<PerimeterStats> {
    const guard = this.#perimeters.get(address) ?? guardFor(this.#perimeterRows, {
      name: symbolText(Syncq.at(address).name),
      entries: 0,
      deferrals: 0,
      serviceWaits: 0,
      stepsHeld: 0,
    });
    this.#perimeters.set(address, guard);
    return guard;
  }
}
