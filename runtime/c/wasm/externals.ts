import { checkNotMissing, missingAddress } from "../../memory/missing_variables.ts";
import { enterKernel, leaveKernel } from "../../model/crossing.ts";
import { InputError } from "../../model/input_error.ts";
import { declareMissing, reachMissing, useStub } from "../../model/missing.ts";
import { settings } from "../../model/settings.ts";
import type { Routine } from "./address_space.ts";
import { type CExternal, type CImage, FIRST_EXTERNAL } from "./image.ts";

/** How the host of an image stands in for names. A value is what the user gave, if anything. */
export interface StandIns {
  /** A stub is called with these arguments. Returns its result, if that `isOpen`. */
  call(external: CExternal, words: readonly number[], isOpen: boolean): number;
  /** Makes a variable, and returns its address. */
  variable?(external: CExternal, value: bigint | undefined): number;
}

/** The stubs that the user asks for by name, with their values. */
function namedStubs(): Map<string, bigint | undefined> {
  return new Map(
    settings.options.stubs?.map((stub) => {
      const match = /^([A-Za-z_$][\w$]*)(?:=(-?)(0x[\da-f]+|\d+))?$/i.exec(stub);
      if (match === null) {
        throw new InputError(`--stub ${stub}: give NAME, or NAME=VALUE with a whole number`);
      }
      const [, name, sign, digits] = match;
      return [name, digits === undefined ? undefined : BigInt(digits) * (sign ? -1n : 1n)];
    }),
  );
}

/** Throws unless each stub that is asked for by name is of use to one of the images. */
export function checkStubs(images: readonly CImage[]): void {
  const used = images.flatMap((image) => [...image.externalRoutines, ...image.externalVariables]);
  for (const name of namedStubs().keys()) {
    if (used.some((external) => external.name === name)) continue;
    const isDefined = images.flatMap((image) => [...image.functions, ...image.variables])
      .some((symbol) => symbol.name === name);
    throw new InputError(
      `--stub ${name}: ${isDefined ? "the files define that name" : "no file uses that name"}`,
    );
  }
}

/**
 * Binds the names that an image uses and does not define. A missing one ends only the runs that come
 * to it, unless a stub stands in. A stub that is asked for by name replaces qsafe's own routine too.
 */
export class Externals {
  readonly #image: CImage;
  readonly #routines: Routine[];
  readonly #addresses = new Map<string, number>();

  constructor(
    image: CImage,
    findRoutine: (name: string) => Routine | undefined,
    findVariable: (name: string) => number | undefined,
    standIns: StandIns,
  ) {
    this.#image = image;
    const stubs = namedStubs();
    const hasStub = (name: string): boolean =>
      stubs.has(name) || settings.options.stubMissing === true;
    this.#routines = image.externalRoutines.map((external) => {
      const { name } = external;
      const found = stubs.has(name) ? undefined : findRoutine(name);
      if (found) return found;
      this.#declare(external, hasStub(name));
      return hasStub(name) ? stub(external, stubs.get(name), standIns) : () => stopAt(name);
    });
    for (const external of image.externalVariables) {
      const { name } = external;
      let address = stubs.has(name) ? undefined : findVariable(name);
      if (address === undefined) {
        address = hasStub(name) ? standIns.variable?.(external, stubs.get(name)) : undefined;
        this.#declare(external, address !== undefined);
      }
      this.#addresses.set(name, address ?? missingAddress(name));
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

  /** Ends the run if an address is that of a missing variable. */
  checkAddress(address: number): void {
    checkNotMissing(address);
  }

  #declare({ name, site }: CExternal, stubbed: boolean): void {
    const { file, line } = this.#image.sites[site];
    declareMissing({ name, file, line, stubbed });
  }
}

function stopAt(name: string): never {
  enterKernel();
  reachMissing(name);
}

/** The routine that stands in for an external one. */
export function stub(external: CExternal, value: bigint | undefined, standIns: StandIns): Routine {
  return (...words) => {
    enterKernel();
    useStub(external.name);
    const result = standIns.call(external, words.slice(0, external.words), value === undefined);
    leaveKernel();
    return value ?? result;
  };
}
