/**
 * What a routine could do, through everything that it calls or hands on as a callback. When in doubt
 * the answer is yes.
 *
 * @module
 */
import type { Module } from "../../runtime/model/kernel_structs.ts";
import { Origin, type Outline, resolveOrigin } from "../../runtime/model/outline.ts";
import { findRoutine } from "../../runtime/model/routine.ts";
import { routinesOf } from "./procedures.ts";
import type { RunState } from "./run_state.ts";
import { outlineOfFunction, outlinesOfFile } from "./script_outline.ts";

/** Outlines by name. Static functions of two files may share one. */
type Outlines = ReadonlyMap<string, readonly Outline[]>;

/** All that some code could do. */
export class Deeds {
  /** The fields and variables that it reads, and those that it writes. */
  readonly reads: Set<string> = new Set();
  readonly writes: Set<string> = new Set();
  /** The origins of the arguments of each call, with a mention counting as a call of anything. */
  readonly #calls = new Map<string, (readonly number[])[]>();
  readonly #outlines: Outlines;
  readonly #barred: readonly string[];

  /** The functions named in `barred` are not entered. */
  constructor(outlines: Outlines, barred: readonly string[] = []) {
    this.#outlines = outlines;
    this.#barred = barred;
  }

  /** Whether it calls or names something that matches, with an argument that may have some origin. */
  uses(pattern: Pick<RegExp, "test">, origin: number = 0, argument: number = 0): boolean {
    return this.#calls.entries().some(([name, calls]) =>
      pattern.test(name) &&
      (origin === 0 || calls.some((given) => (given[argument] ?? Origin.Any) & origin))
    );
  }

  /** Whether it has anything to do with a field or variable. */
  names(name: string): boolean {
    return this.reads.has(name) || this.writes.has(name) || this.#calls.has(name);
  }

  /** Adds a call by name. */
  call(name: string, given: readonly number[]): void {
    const calls = this.#calls.get(name) ?? [];
    if (this.#barred.includes(name) || calls.some((each) => each.join() === given.join())) return;
    this.#calls.set(name, [...calls, given]);
    for (const outline of this.#outlines.get(name) ?? []) this.enter(outline, given);
  }

  /** Adds the body of a function. */
  enter({ calls, mentions, reads, writes }: Outline, given: readonly number[]): void {
    for (const name of reads) this.reads.add(name);
    for (const name of writes) this.writes.add(name);
    for (const name of mentions) this.call(name, []);
    for (const [callee, ...origins] of calls) {
      this.call(callee, origins.map((origin) => resolveOrigin(origin, given)));
    }
  }
}

/** Answers for the routines of one booted kernel. Nothing is worked out until it is asked for. */
export class Reach {
  readonly #deeds = new Map<string, Deeds>();
  readonly #outlines = new Map<unknown, Outlines>();
  readonly #runState: RunState;

  constructor(runState: RunState) {
    this.#runState = runState;
  }

  /** What a routine could do if its first argument has this origin. Its second is a new message. */
  of(id: number, first: number = Origin.Any): Deeds {
    return this.#remembered(`${id} ${first}`, () => {
      const routine = findRoutine(id);
      const deeds = new Deeds(this.#outlinesAround(id));
      const given = [first, Origin.None];
      // A utility that serves as a procedure has no site, and does what its name says.
      if (routine?.site && !routine.compiled) {
        deeds.enter(outlineOfFunction(routine.name, String(routine.call)), given);
      } else if (routine) deeds.call(routine.name, given);
      return deeds;
    });
  }

  /** What a module could do with no message to prompt it: in open, and then in handlers and threads. */
  unprompted(module: Module): Deeds[] {
    const { callouts } = this.#runState;
    // Once nothing is due to run, what is left are the threads that wait for work.
    const idle = this.#runState.hasCallout(module) ? [] : [...callouts.values()];
    return [
      this.of(module.tab!.st_rdinit!.qi_qopen, Origin.ReadQueue),
      this.#outsideProcedures(module),
      ...idle.filter((each) => each.module === module).map(({ routine }) => this.of(routine)),
    ];
  }

  /** For C, all that its install routines lead to, short of the STREAMS procedures. */
  #outsideProcedures(module: Module): Deeds {
    const compiled = routinesOf(module).find((id) => findRoutine(id)?.compiled);
    if (compiled === undefined) return this.of(module.handler);
    return this.#remembered("outside", () => {
      const outlines = this.#outlinesAround(compiled);
      const procedures = this.#runState.bootProcedures!;
      const deeds = new Deeds(outlines, procedures.flatMap((id) => findRoutine(id)?.name ?? []));
      const named = new Set(
        [...outlines.values()].flat()
          .flatMap(({ calls, mentions }) => [...mentions, ...calls.map(([callee]) => callee)]),
      );
      for (const name of outlines.keys()) if (!named.has(name)) deeds.call(name, []);
      return deeds;
    });
  }

  #remembered(key: string, find: () => Deeds): Deeds {
    if (!this.#deeds.has(key)) this.#deeds.set(key, find());
    return this.#deeds.get(key)!;
  }

  /** The outlines of the C image, or of the TypeScript file, that a routine is in. */
  #outlinesAround(id: number): Outlines {
    const { outlines, site } = findRoutine(id) ?? {};
    const key = outlines ?? site?.file;
    if (!this.#outlines.has(key)) {
      const all = outlines ?? (site ? outlinesOfFile(site.file) : []);
      this.#outlines.set(key, Map.groupBy(all, ({ name }) => name));
    }
    return this.#outlines.get(key)!;
  }
}
