/**
 * What C code shows of the input that it expects, so that generated workloads can reach its paths.
 *
 * @module
 */
import type { Comparison, Comparisons } from "../wasm/image.ts";
import { globalsIn, type IrFunction, sourceName } from "./ir.ts";
import type { Unit } from "./unit.ts";

const LOAD_OR_CAST =
  /^(%\S+) = (?:load (?:volatile )?i\d+, ptr|(?:[sz]ext|trunc) i\d+) ([%@][^\s,]+)/;
const EQUALITY = /= icmp (?:eq|ne) i(?:8|16|32|64) ([^\s,]+), ([^\s,]+)/;

function comparisonsIn({ body }: IrFunction): Comparison[] {
  const found: Comparison[] = [];
  const origins = new Map<string, string>();
  const nameOf = (value: string): string => origins.get(value) ?? value.replace(/^.|\d+$/g, "");
  let switched = "";
  for (const line of body.map((each) => each.trim())) {
    const [, target, source] = LOAD_OR_CAST.exec(line) ?? [];
    if (target) origins.set(target, nameOf(source));
    switched = /^switch i\d+ ([^\s,]+)/.exec(line)?.[1] ?? switched;
    const label = /^i\d+ (-?\d+), label/.exec(line)?.[1];
    if (label) found.push({ value: Number(label) | 0, subject: nameOf(switched), isCase: true });
    const sides = EQUALITY.exec(line)?.slice(1) ?? [];
    const at = sides.findIndex((side) => /^-?\d+$/.test(side));
    if (at < 0) continue;
    found.push({ value: Number(sides[at]) | 0, subject: nameOf(sides[1 - at]), isCase: false });
  }
  return found;
}

/** Reads the files of one image. */
export function comparisons(units: readonly Unit[]): Comparisons {
  const functions = units.flatMap(({ ir }) => [...ir.functions.values()]);
  const defined = new Set(functions.map(({ name }) => name));
  const passed = functions.flatMap(({ body }) => body.slice(1))
    .filter((line) => /\bcall /.test(line))
    .flatMap((line) => globalsIn(line.replace(/@[^\s(,]+\(/, "(")))
    .filter((name) => defined.has(name));
  const comparisons = functions.flatMap(comparisonsIn);
  return {
    comparisons: [...new Map(comparisons.map((each) => [JSON.stringify(each), each])).values()],
    callbacks: [...new Set(passed.map(sourceName))],
  };
}
