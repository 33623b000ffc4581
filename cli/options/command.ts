import type { Options, ValuesOf } from "./option.ts";

/** The exit statuses. */
export enum Exit {
  Pass = 0,
  Fail = 1,
  BadInput = 2,
  Internal = 3,
}

/** One command. Its module exports it as the default. */
export interface Command<O extends Options = Options> {
  /** What follows its name, such as "FILE...". */
  readonly operands: string;
  /** A paragraph for its help. */
  readonly description: string;
  readonly options: O;
  run(operands: string[], values: ValuesOf<O>): Promise<Exit> | Exit;
}

/** Declares a command, so that `run` knows the types of its options. */
export function command<O extends Options>(declaration: Command<O>): Command<O> {
  return declaration;
}
