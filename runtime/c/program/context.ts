import type { Sys } from "../../head/mod.ts";
import type { ProgramMemory } from "./memory.ts";

/** What a program's library keeps from one call to the next. Each run starts with a new one. */
export interface ProgramState {
  readonly sys: Sys;
  readonly exitHandlers: number[];
  /** The handler of each signal, as C gave it. */
  readonly signalHandlers: Map<number, number>;
  uid: number;
  randomSeed: number;
  /** Where strtok left off. */
  nextToken: number;
  /** The last system call that failed, which may explain a failing exit. */
  lastFailure?: [site: number, label: string];
}

/** What the library's routines need of their program. */
export interface ProgramContext {
  readonly memory: ProgramMemory;
  readonly state: ProgramState;
  /** Calls a C function that makes no system call. */
  callBack(pointer: number, ...words: number[]): number;
  /** Calls a C function that may make system calls, such as a signal handler. */
  callAsync(pointer: number, ...words: number[]): Promise<number>;
}

/** Thrown through a program's frames to end it. */
export class Exit {
  constructor(readonly status: number, readonly runsHandlers: boolean) {}
}
