/**
 * The modules and drivers under test.
 *
 * @module
 */
import type { OutsideCall } from "../../runtime/c/kernel/callers.ts";
import { moduleName } from "../../runtime/guards/describe.ts";
import { type Module, Trait } from "../../runtime/model/kernel_structs.ts";
import { canUnload } from "../../runtime/streams/extension.ts";
import { installed } from "../../runtime/streams/switch.ts";
import type { ChecksDeclaration } from "./checks.ts";

/** What a generator needs to know of a module or driver. */
export interface Subject {
  name: string;
  isDriver: boolean;
  isMultiplexor: boolean;
  /** It has an interrupt handler from the start. */
  hasHandler: boolean;
  canUnload: boolean;
  /** The sizes of data that both its sides accept. */
  minpsz: number;
  maxpsz: number;
  /** The higher of its high-water marks. */
  hiwat: number;
}

/** What workloads are made for. */
export interface Vocabulary {
  subjects: readonly Subject[];
  own: ChecksDeclaration;
  /** The calls that the code may get from outside. */
  calls?: readonly OutsideCall[];
}

/** Whether a module is the user's. */
export function isSubject(module: Module | null): boolean {
  return module !== null && !(module.traits & Trait.Stock);
}

/** The user's entries in the switches of a kernel that has booted. */
export function subjectModules(): Module[] {
  return [...installed(false), ...installed(true)].filter(isSubject);
}

/** Describes a module or driver. */
export function describeSubject(module: Module): Subject {
  const tab = module.tab!;
  const infos = [tab.st_rdinit, tab.st_wrinit].flatMap((side) => side?.qi_minfo ?? []);
  const maxpsz = Math.min(...infos.map(({ mi_maxpsz }) => mi_maxpsz > 0 ? mi_maxpsz : Infinity));
  return {
    name: moduleName(module),
    isDriver: (module.traits & Trait.Driver) !== 0,
    isMultiplexor: tab.st_muxwinit !== null,
    hasHandler: module.handler !== 0,
    canUnload: canUnload(module),
    minpsz: Math.min(maxpsz, Math.max(0, ...infos.map(({ mi_minpsz }) => mi_minpsz))),
    maxpsz,
    hiwat: Math.max(0, ...infos.map(({ mi_hiwat }) => mi_hiwat)),
  };
}
