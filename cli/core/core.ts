/**
 * A core: the used parts of a machine's memory, with all that is needed to read them. Nothing in it
 * depends on the release that opens it, or on the user's source.
 *
 * @module
 */
import type { ArchName } from "../../cpu/arch.ts";
import type { LayoutShape, VariableShape } from "../../props/job/inventory.ts";

/** A stretch of memory. */
export interface Segment {
  start: number;
  bytes: Uint8Array;
}

/** A queue pair on a stream. The stream head's has no name. */
export interface Pair {
  name: string;
  rq: number;
  wq: number;
}

/** A stream that is linked under another. */
export interface Link {
  driver: string;
  major: number;
  minor: number;
}

/** What stands for the driver of each end of a pipe. */
export const PIPE = "pipe";

/** An open stream. An end of a pipe has no bottom. */
export interface OpenStream {
  driver: string;
  minor: number;
  /** The address of the stream head's private state. */
  address: number;
  head: Pair;
  /** Top down. */
  modules: Pair[];
  bottom?: Pair;
  /** Its links that are not persistent, newest first. */
  links: Link[];
}

/** A listing of kernel state, worked out by the release that knew the kernel. */
export interface Table {
  name: string;
  title: string;
  columns: string[];
  rows: string[][];
}

/** The names of the values, or of the bits, of a field. */
export interface Vocabulary {
  field: string;
  isFlags: boolean;
  words: { name: string; value: number }[];
}

/** What says how to read a core's memory. */
export interface Dictionary {
  /** A core of version 1 names none, and is of `i386`. */
  arch?: ArchName;
  layouts: LayoutShape[];
  routines: { id: number; name: string }[];
  /** The globals of compiled code. */
  variables: VariableShape[];
  /** The structures whose fields that code names. One is likelier than any other of its size. */
  accessed?: string[];
  vocabularies: Vocabulary[];
  /**
   * `shadow` holds, for every `grain` bytes of the heap, the address of their block's header.
   * `moduleKind` is the kind of the blocks that modules allocate.
   */
  heap: { start: number; end: number; shadow: number; grain: number; moduleKind: number };
}

/** What the kernel's own tables held. */
export interface Survey {
  step: number;
  tick: number;
  /** A persistent link belongs to the multiplexor, and outlives the stream that made it. */
  drivers: { name: string; major: number; links: Link[] }[];
  modules: string[];
  streams: OpenStream[];
  tables: Table[];
}

/** A call of a C function, and the line that it has come to. */
export interface CallFrame {
  function: string;
  file: string;
  line: number;
  locals: (VariableShape & { isArgument?: boolean })[];
}

/** A task's calls, the innermost first. One that sleeps has no CPU. */
export interface Backtrace {
  cpu?: number;
  task: string;
  frames: CallFrame[];
}

/** All of a core but its memory. */
export interface Manifest extends Dictionary, Survey {
  /** The release that wrote it. */
  release: string;
  platform: string;
  cpus: number;
  /** What had been found, as lines for people. */
  findings: string[];
  backtraces?: Backtrace[];
}

/** A core. */
export interface Core {
  manifest: Manifest;
  segments: Segment[];
}
