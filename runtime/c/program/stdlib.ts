import { ENOMEM, ERANGE } from "../../model/errno.ts";
import { describeError } from "../library/errors.ts";
import { qsort, stringToLong } from "../library/strings.ts";
import type { Library, Routine } from "../wasm/address_space.ts";
import { stop } from "../wasm/stop.ts";
import { Exit, type ProgramContext } from "./context.ts";

/** The routines of <stdlib.h>, and the others that need a heap or keep state. */
export function stdlibRoutines(context: ProgramContext): Library {
  const { memory } = context;
  const setErrno = (errno: number): void => memory.store(memory.variable("errno"), errno);
  const malloc = (size: number): number => memory.allocate(size) || (setErrno(ENOMEM), 0);
  const toLong = (isSigned: boolean): Routine => (string, end, base) => {
    const { value, overflows } = stringToLong(memory, [string, end, base], isSigned);
    if (overflows) setErrno(ERANGE);
    return value;
  };
  function random(): number {
    context.state.randomSeed = Math.imul(context.state.randomSeed, 1103515245) + 12345 | 0;
    return context.state.randomSeed >>> 1;
  }
  const seed: Routine = (value) => void (context.state.randomSeed = value);

  /** Ends the token at or after `start`. Returns it, and where the next search begins. */
  function token(start: number, separators: number): [token: number, next: number] {
    const set = memory.string(separators);
    const text = memory.string(start);
    const first = text.findIndex((byte) => !set.includes(byte));
    if (first < 0) return [0, start + text.length];
    const end = text.findIndex((byte, index) => index > first && set.includes(byte));
    if (end < 0) return [start + first, start + text.length];
    text[end] = 0;
    return [start + first, start + end + 1];
  }

  return {
    malloc: (size) => malloc(size >>> 0),
    calloc: (count, size) => malloc((count >>> 0) * (size >>> 0)),
    realloc(block, size): number {
      const old = block === 0 ? 0 : memory.sizeOf(block);
      const moved = malloc(size >>> 0);
      if (moved === 0) return 0;
      memory.u8.copyWithin(moved, block, block + Math.min(old, size));
      memory.free(block);
      return moved;
    },
    free: (block) => memory.free(block),
    strdup(string): number {
      const bytes = memory.string(string);
      const copy = malloc(bytes.length + 1);
      if (copy !== 0) memory.storeString(copy, bytes);
      return copy;
    },
    strerror: (errno) => memory.allocateString(describeError(errno)),
    strtok(string, separators): number {
      const [found, next] = token(string || context.state.nextToken, separators);
      context.state.nextToken = next;
      return found;
    },
    strtok_r(string, separators, saved): number {
      const [found, next] = token(string || memory.loadPointer(saved), separators);
      memory.storePointer(saved, next);
      return found;
    },
    strtol: toLong(true),
    strtoul: toLong(false),
    qsort: (base, count, size, compare) =>
      qsort(memory, [base, count, size], (a, b) => context.callBack(compare, a, b)),
    rand: () => random() >>> 15 & 0x7fff,
    random,
    srand: seed,
    srandom: seed,
    // A replay must not depend on the host's environment.
    getenv: () => 0,
    // A program is given no arguments.
    getopt: () => -1,
    atexit: (handler) => void context.state.exitHandlers.push(handler),
    exit(status): never {
      throw new Exit(status, true);
    },
    _exit(status): never {
      throw new Exit(status, false);
    },
    abort: () => stop("assertion", "calls abort()"),
    assfail: (condition) => stop("assertion", `fails an assertion: ${memory.text(condition)}`),
  };
}
