/**
 * What a function could do, as its compiler saw it. A run cannot tell a module that waits for a
 * message from one that waits for nothing, as that message may never be sent. The code that would
 * handle it can.
 *
 * @module
 */

/**
 * What a queue or message may be: a set of these bits. Above them, each parameter has two more: for
 * itself, and for the other queue of its pair.
 */
export enum Origin {
  /** Nothing of interest, such as a fresh message. */
  None = 0,
  ReadQueue = 1,
  WriteQueue = 2,
  /** A message or queue that was kept in memory, and may be anybody's. */
  Kept = 4,
  Any = 7,
}

/** A call, with the origin of each argument. */
export type Call = readonly [callee: string, ...origins: number[]];

/** One function, or one variable with its initial value. */
export interface Outline {
  readonly name: string;
  readonly calls: readonly Call[];
  /** The functions, variables and message types that it names, other than to call or compare. */
  readonly mentions: readonly string[];
  /** The fields and variables that it reads or passes by address, and those that it writes. */
  readonly reads: readonly string[];
  readonly writes: readonly string[];
}

const MOST_PARAMETERS = 12;
const OWN_BITS = 0x2aaaaa8 | Origin.ReadQueue;
const OPPOSITE_BITS = 0x5555550 | Origin.WriteQueue;

/** Utilities whose result is a message that the module did not have before. */
const SUPPLIES_MESSAGE = /^(getq|allocb\w*|(copy|dup)(b|msg)|msgpullup|mexchange|mkiocb)$/;

/** The origin of a function's own parameter. */
export function parameterOrigin(index: number): number {
  return index < MOST_PARAMETERS ? 8 << 2 * index : Origin.Any;
}

function opposite(origin: number): number {
  return (origin & OWN_BITS) << 1 | (origin & OPPOSITE_BITS) >> 1 | origin & Origin.Kept;
}

/** The origin of what a call returns, given that of its first argument. */
export function resultOrigin(callee: string, first: number): number {
  if (callee === "RD") return Origin.ReadQueue | first & Origin.Kept;
  if (callee === "WR") return Origin.WriteQueue | first & Origin.Kept;
  if (callee === "OTHERQ") return opposite(first);
  return SUPPLIES_MESSAGE.test(callee) ? Origin.None : Origin.Any;
}

/** An origin inside a function, given the origins of the arguments that it was called with. */
export function resolveOrigin(origin: number, given: readonly number[]): number {
  let resolved = origin & Origin.Any;
  for (let index = 0; index < MOST_PARAMETERS; index++) {
    const argument = given[index] ?? Origin.Any;
    if (origin & parameterOrigin(index)) resolved |= argument;
    if (origin & parameterOrigin(index) << 1) resolved |= opposite(argument);
  }
  return resolved;
}
