import type { CompiledGlobal } from "../wasm/globals.ts";
import { type CStruct, GUARD_BYTES } from "../wasm/image.ts";
import { stop } from "../wasm/stop.ts";

/** Catches an access that runs off the end of a global variable, into the gap that follows each. */
export class Guards {
  /** In order of address. */
  #variables: readonly CompiledGlobal[] = [];
  #start = 0;
  #end = 0;

  /** Starts to guard some variables. */
  watch(globals: readonly CompiledGlobal[], types: readonly CStruct[]): void {
    // A structure that ends in a flexible array is as long as its initializer, not its type.
    const hasKnownSize = ({ size, type }: CompiledGlobal): boolean =>
      size > 0 && !(type.kind === "struct" && types[type.target!].fields.at(-1)!.type.size === 0);
    this.#variables = globals.filter(hasKnownSize).sort((a, b) => a.address - b.address);
    const last = this.#variables.at(-1);
    this.#start = this.#variables[0]?.address ?? 0;
    this.#end = last ? last.address + last.size + GUARD_BYTES : 0;
  }

  /** Stops the run if an access reaches a gap. */
  check(address: number, size: number, isWrite: boolean): void {
    if (address < this.#start || address >= this.#end || size === 0) return;
    const variables = this.#variables;
    let low = 0;
    for (let high = variables.length; high - low > 1;) {
      const middle = low + high >> 1;
      if (variables[middle].address <= address) low = middle;
      else high = middle;
    }
    const variable = variables[low];
    const end = variable.address + variable.size;
    if (address + size <= end || address >= end + GUARD_BYTES) return;
    const deed = `${isWrite ? "writes" : "reads"} past the end of ${variable.name}`;
    stop("bad-pointer", `${deed}, which has ${variable.size} bytes`);
  }
}
