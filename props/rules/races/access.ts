import type { Harm, RuleName } from "../../../runtime/model/finding.ts";
import type { Context } from "../../../runtime/model/kernel_structs.ts";

/** What an access does. */
export enum Deed {
  Read,
  Write,
  Free,
  /** A write that follows a store barrier. */
  Publish,
}

/** One side of a race. */
export interface Access {
  deed: Deed;
  routine: number;
  context: Context;
  /** RoutineFlag bits. */
  flags: number;
  site: number;
  /** The number of its event, and the step. */
  index: number;
  step: number;
  cpu: number;
  spl: number;
  /** The innermost lock that it held, and the first perimeter that it held alone; or 0. */
  lock: number;
  perimeter: number;
  /** The bits that it uses, if it is a read, or else those that it changes. */
  bits: number;
}

/** Two accesses that race, the earlier first. */
export interface Pair {
  rule: RuleName;
  harm: Harm;
  address: number;
  sides: [Access, Access];
}
