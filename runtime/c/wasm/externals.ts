import { warn } from "../../model/complaint.ts";
import type { Routine } from "./address_space.ts";
import { type CImage, type CSite, FIRST_EXTERNAL } from "./image.ts";
import { refuse } from "./stop.ts";

/** Variables that nobody defines are given addresses from here, far beyond any memory. */
const FIRST_MISSING = 0xc0000000 | 0;
const MISSING_BYTES = 1 << 20;

/** Binds the names that an image uses and does not define. A missing one fails only if it is used. */
export class Externals {
  readonly #missing: { name: string; at: CSite }[] = [];
  readonly #routines: Routine[];
  readonly #addresses = new Map<string, number>();
  readonly #missingVariables: string[] = [];

  constructor(
    image: CImage,
    findRoutine: (name: string) => Routine | undefined,
    findVariable: (name: string) => number | undefined,
  ) {
    this.#routines = image.externalRoutines.map((external) => {
      const found = findRoutine(external.name);
      if (found) return found;
      this.#missing.push({ name: `${external.name}()`, at: image.sites[external.site] });
      return () => refuse(`${external.name}() is called, but ${undefinedName("it")}`);
    });
    for (const external of image.externalVariables) {
      let address = findVariable(external.name);
      if (address === undefined) {
        this.#missing.push({ name: external.name, at: image.sites[external.site] });
        address = FIRST_MISSING + MISSING_BYTES * (this.#missingVariables.push(external.name) - 1);
      }
      this.#addresses.set(external.name, address);
    }
  }

  /** Warns of each name that is missing. The caller is in the kernel. */
  warnOfMissing(): void {
    for (const { name, at } of this.#missing) {
      warn("bad-config", undefinedName(name), {
        at,
        key: `${name} in ${at.file}`,
        notes: ["The code is loaded all the same, and stops with an error if it gets that far."],
        help: "add the file that defines it to the command line",
      });
    }
  }

  /** The routine that a function pointer leads to, if it is an external one. */
  routine(pointer: number): Routine | undefined {
    return pointer < FIRST_EXTERNAL ? undefined : this.#routines[pointer - FIRST_EXTERNAL];
  }

  /** The address of an external variable. */
  variable(name: string): number {
    return this.#addresses.get(name)!;
  }

  /** Stops the run if an address is that of a missing variable. */
  checkAddress(address: number): void {
    const name = this.#missingVariables[Math.floor((address - FIRST_MISSING) / MISSING_BYTES)];
    if (name !== undefined) refuse(`${name} is used, but ${undefinedName("it")}`);
  }
}

function undefinedName(what: string): string {
  return `neither qsafe nor the files given define ${what}`;
}
