import { type Layout, type View, watch } from "../../../cpu/layout.ts";
import { mem } from "../../../cpu/memory.ts";
import { access } from "../../guards/access.ts";
import { checkNotMissing } from "../../memory/missing_variables.ts";
import { markCopied } from "../../memory/unset.ts";
import { AddressSpace } from "../wasm/address_space.ts";
import { Guards } from "./guards.ts";

/** The kernel's memory as a C module sees it: the checkers hear of every access. */
export class KernelMemory extends AddressSpace {
  readonly guards: Guards = new Guards();

  constructor() {
    super(mem.wasm);
  }

  override touch(address: number, size: number, isWrite: boolean): void {
    if (address < 0) checkNotMissing(address);
    this.guards.check(address, size, isWrite);
    access(address, size, isWrite);
  }

  override copy(to: number, from: number, size: number): void {
    super.copy(to, from, size);
    markCopied(to, from, size);
  }
}

/** The structure that a C pointer leads to. NULL stays null, for the utility to report. */
export function viewAt<T extends View>(layout: Layout<T>, address: number): T {
  return (address === 0 ? null : layout.at(address)) as T;
}

/** Touches structures as the kernel does, with no checker hearing of it. */
export function unseen<T>(body: () => T): T {
  const wasOn = watch.on;
  watch.on = false;
  const result = body();
  watch.on = wasOn;
  return result;
}

/** Goes on with a result that comes at once in a service procedure, and as a promise in open. */
export function andThen<T, R>(
  result: T | Promise<T>,
  next: (value: T) => R | Promise<R>,
): R | Promise<R> {
  return result instanceof Promise ? result.then(next) : next(result);
}
