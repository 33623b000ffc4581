import { globalsIn, type IrFunction, type IrVariable } from "./ir.ts";
import type { Unit } from "./unit.ts";

/** A definition, and the file that has it. */
export interface Definition {
  readonly unit: Unit;
  readonly item: IrFunction | IrVariable;
}

/**
 * Decides which definition each name means in each file. One command line may hold several modules
 * that a real system would link apart, each with its own `_init` and perhaps its own `debug`. So a
 * name defined twice is no error: a file takes its own, or that of the files it is tied to by
 * names that are defined only once, or that of the nearest file on the command line.
 */
export class Symbols {
  readonly units: readonly Unit[];
  readonly #public = new Map<string, Definition[]>();
  readonly #groups = new Map<Unit, Set<Unit>>();
  readonly #mentions = new Map<Definition["item"], Set<string>>();

  constructor(units: readonly Unit[]) {
    this.units = units;
    for (const unit of units) {
      this.#groups.set(unit, new Set([unit]));
      for (const item of [...unit.ir.functions.values(), ...unit.ir.variables.values()]) {
        if (item.isStatic) continue;
        this.#public.set(item.name, [...this.#public.get(item.name) ?? [], { unit, item }]);
      }
    }
    for (const unit of units) {
      for (const name of [...unit.ir.declaredFunctions, ...unit.ir.declaredVariables]) {
        const definitions = this.#public.get(name);
        if (definitions?.length === 1) this.#tie(unit, definitions[0].unit);
      }
    }
  }

  /** What a name means in a file, unless no file defines it. */
  resolve(unit: Unit, name: string): Definition | undefined {
    const own = unit.ir.functions.get(name) ?? unit.ir.variables.get(name);
    if (own && (own.isStatic || !own.isWeak)) return { unit, item: own };
    const all = this.#public.get(name) ?? [];
    const tied = all.filter((definition) => this.group(unit).has(definition.unit));
    const candidates = tied.length > 0 ? tied : all;
    const distance = (other: Definition): number =>
      Math.abs(this.units.indexOf(other.unit) - this.units.indexOf(unit));
    // `int debug;` in a shared header is one variable, so all its files must agree on the first.
    return candidates.filter(({ item }) => !item.isWeak)
      .sort((a, b) => distance(a) - distance(b))[0] ?? candidates[0];
  }

  /** The files that make up the same module as this one. */
  group(unit: Unit): ReadonlySet<Unit> {
    return this.#groups.get(unit)!;
  }

  /** A name for a definition that no other in the image has. */
  symbol({ unit, item }: Definition): string {
    return `c${this.units.indexOf(unit)}.${
      item.name.replace(/[^\w.]/g, (c) => `$${c.charCodeAt(0)}`)
    }`;
  }

  /** The names that a definition mentions. */
  mentions({ item }: Definition): ReadonlySet<string> {
    if (!this.#mentions.has(item)) {
      const names = "body" in item ? item.body.flatMap(globalsIn) : globalsIn(item.line).slice(1);
      this.#mentions.set(item, new Set(names));
    }
    return this.#mentions.get(item)!;
  }

  #tie(a: Unit, b: Unit): void {
    const joined = new Set([...this.group(a), ...this.group(b)]);
    for (const unit of joined) this.#groups.set(unit, joined);
  }
}
