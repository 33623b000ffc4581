/**
 * What the compiler knows of the lines that touch variables. Of TypeScript it knows nothing.
 *
 * @module
 */
import { compiledData } from "../../runtime/c/wasm/globals.ts";
import { siteOf } from "../../runtime/model/site.ts";

/** Every bit of a value. */
export const ALL_BITS = -1;

/** What is known of one site. */
export interface SiteFact {
  /** The bits of the value that a read there uses. */
  readonly usedBits: number;
  /** Some line uses only some bits of its variable. */
  readonly hasFlags: boolean;
  /** A comment marks its races as deliberate. */
  readonly isRacy: boolean;
}

const RACY = /qsafe:\s*racy/;

function factOf(symbol: number): SiteFact {
  const { file, line, name } = siteOf(symbol) ?? {};
  const loads = compiledData.loads.filter((each) => each.name === name);
  return {
    usedBits: loads.find((each) => each.line === line && each.file === file)?.bits ?? ALL_BITS,
    hasFlags: loads.some(({ bits }) => bits !== 0),
    isRacy: compiledData.annotations.some((each) =>
      each.subject === line && each.file === file && RACY.test(each.text)
    ),
  };
}

/** The facts of one booted kernel's sites. */
export class SiteFacts {
  readonly #facts = new Map<number, SiteFact>();

  /** Those of a site symbol. */
  of(symbol: number): SiteFact {
    return this.#facts.get(symbol) ?? this.#facts.getOrInsert(symbol, factOf(symbol));
  }
}
