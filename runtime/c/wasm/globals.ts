import type { CStruct, CType } from "./image.ts";

/** A variable of the kernel's C code. */
export interface CompiledGlobal {
  readonly name: string;
  readonly address: number;
  readonly size: number;
  /** Its `target`s are indexes into {@linkcode compiledData}'s `types`. */
  readonly type: CType;
}

/** What the debugger can show of the C code that this thread has loaded. */
export const compiledData: { globals: readonly CompiledGlobal[]; types: readonly CStruct[] } = {
  globals: [],
  types: [],
};
