/**
 * What the C build hands to every CPU: plain data that survives a structured clone.
 *
 * Compiled code follows one calling convention, modelled on a native stack. Every function takes
 * the address of its arguments and the site of the call, and returns 64 bits. Anything larger
 * overwrites the arguments. So a call works whatever prototype the caller believed in.
 *
 * @module
 */

import type { ArchName } from "../../../cpu/arch.ts";

/** The platforms whose entry points C code can have. */
export type CPlatform = "aix" | "hpux" | "solaris" | "tru64";

/** Function pointers from here on name routines that the image uses and does not define. */
export const FIRST_EXTERNAL = 0x80000;

/** What a host routine returns when its real result may have to be waited for. */
export const MAY_SLEEP = 0x5ee9ca11;

/** A call to the host has a bit for each of its first arguments that is a pointer, and this for its result. */
export const GIVES_POINTER = 1 << 8;

/** The gap after each global variable, which no correct code touches. */
export const GUARD_BYTES = 128;

/** The gap after each local variable of the kernel's whose address is taken. */
export const LOCAL_GUARD_BYTES = 16;

/** The room at the end of each frame that is left to the host. */
export const FRAME_LINK_BYTES = 16;

/** The bytes that compiled code tests before it calls a hook that is seldom wanted. */
export enum Gate {
  Comparing,
  Tracing,
}

/** A line of C, with the variable or field that it touches, if that is known. */
export interface CSite {
  /** An absolute path. */
  readonly file: string;
  readonly line: number;
  readonly name?: string;
  /** The function whose code it is. A definition has none. */
  readonly function?: string;
  /** The routine outside the image that it calls. `name` is then that of the first pointer given. */
  readonly callee?: string;
  /** The words of that call's arguments that are the addresses of variables, and those that may be functions. */
  readonly outputs?: readonly COutput[];
  readonly functions?: readonly number[];
}

/** An argument, counted from 1, that is the address of a number or a pointer. */
export interface COutput {
  readonly argument: number;
  readonly word: number;
  readonly size: number;
  readonly isPointer: boolean;
}

/** A line that reads a variable, and the bits that it uses. A wide value's halves share 32. */
export interface CLoad extends CSite {
  readonly bits: number;
}

/** A comment that mentions qsafe, with its delimiters, or the argument of a `_NOTE`. */
export interface Annotation {
  readonly file: string;
  readonly line: number;
  readonly text: string;
  /** The line of code that a comment is on, or else the next. */
  readonly subject?: number;
  readonly isNote?: boolean;
}

/** A function or variable that an image defines. */
export interface CSymbol {
  /** Its name in the source. */
  readonly name: string;
  /** Its name among the WebAssembly exports. */
  readonly symbol: string;
  /** Where it is defined, as an index into {@link CImage.sites}. */
  readonly site: number;
}

/** A function that an image defines. */
export interface CFunction extends CSymbol {
  /** The compiler's type of each parameter, such as `i32` or `ptr`. */
  readonly parameters: readonly string[];
  /** The tag of the structure that each points to, if it does. */
  readonly pointees: readonly (string | undefined)[];
  readonly locals: readonly CLocal[];
  /** How many sites are its own, from `site` on. Code from qsafe's headers takes its caller's. */
  readonly siteCount: number;
}

/** A parameter or a local variable, which starts so many bytes below the end of its frame. */
export interface CLocal {
  readonly name: string;
  readonly below: number;
  readonly type: CType;
  readonly isArgument?: true;
}

/** A basic block of the user's kernel code. */
export interface CBlock {
  /** The name of its function. */
  readonly function: string;
  /** Its lines in order, as indexes into {@link CImage.sites}. A block that only jumps has none. */
  readonly lines: readonly number[];
  /** The blocks that can follow it: the true one first, or the default and then each case. */
  readonly successors: readonly number[];
  /** The first blocks of the functions that it calls, or whose addresses it takes. */
  readonly calls: readonly number[];
  /** The routines of the kernel that it calls. */
  readonly externals?: readonly string[];
  /** The site of its conditional branch or switch. */
  readonly guard?: number;
}

/** A comparison of integers or pointers, or a switch. */
export interface CTest {
  readonly block: number;
  readonly kind: "equal" | "order" | "switch";
  readonly cases?: readonly number[];
  /** The left side is `x & mask`, and what is reported for it is `x`. */
  readonly mask?: number;
  /** One side is a constant, and is reported as the right. */
  readonly isConstant: boolean;
  /** That constant, if it is a number. */
  readonly constant?: number;
  readonly isPointer?: boolean;
}

/** The numbers of the first function, block and test of one file. */
export interface CFileStart {
  readonly functions: number;
  readonly blocks: number;
  readonly tests: number;
}

/** A variable that an image defines. */
export interface CVariable extends CSymbol {
  readonly type: CType;
}

/** A C type, as far as the debugger can show it. */
export interface CType {
  readonly kind:
    | "i8"
    | "u8"
    | "i16"
    | "u16"
    | "i32"
    | "u32"
    | "i64"
    | "u64"
    | "address"
    | "pointer"
    | "array"
    | "struct";
  readonly size: number;
  /** The structure that it is or points to, as an index into {@link CImage.types}. */
  readonly target?: number;
  readonly element?: CType;
  /** What any other pointer points to, unless that is void or a function. */
  readonly pointee?: CType;
  /** It is a bit-field, within the integer that the rest describes. */
  readonly bits?: { shift: number; width: number };
}

/** A macro or an enumerator. */
export interface CConstant {
  readonly name: string;
  readonly value: number;
  /** The code compares something with it. */
  readonly isTested?: boolean;
}

/** A structure or union. Its name is its tag, or else its typedef. */
export interface CStruct {
  readonly name: string;
  readonly typedefs: string[];
  readonly size: number;
  readonly fields: readonly CField[];
}

/** A member of a structure or union. */
export interface CField {
  readonly name: string;
  readonly offset: number;
  readonly type: CType;
}

/** How one module or driver is installed, or how a program starts. */
export interface CEntryPoint extends CSymbol {
  readonly kind:
    | "aix-module"
    | "aix-driver"
    | "hpux"
    | "hpux-loadable"
    | "solaris"
    | "tru64"
    | "unload"
    | "streamtab"
    | "main";
}

/** A name that an image uses and does not define. */
export interface CExternal {
  readonly name: string;
  /** Its first use, as an index into {@link CImage.sites}. */
  readonly site: number;
  /** It is declared as a pointer, or as returning one. */
  readonly isPointer: boolean;
  /** How many words of arguments a routine takes, if its declaration says. */
  readonly words?: number;
  /** The size of a variable, if its declaration says; 0 for a routine that returns nothing. */
  readonly bytes?: number;
}

/** Linked C code: all the kernel files together, or one program. */
export interface CImage {
  readonly files: readonly string[];
  readonly fileStarts: readonly CFileStart[];
  readonly wasm: Uint8Array<ArrayBuffer>;
  /** The memory that its variables need, the alignment of that, and its function table's size. */
  readonly dataBytes: number;
  readonly dataAlignment: number;
  readonly tableSize: number;
  readonly sites: readonly CSite[];
  readonly functions: readonly CFunction[];
  readonly variables: readonly CVariable[];
  readonly types: readonly CStruct[];
  readonly constants: readonly CConstant[];
  /** Where its variables hold addresses, which the linker leaves as 32-bit little-endian words. */
  readonly pointers: readonly { symbol: string; offsets: readonly number[] }[];
  /** The loads that use less than all of their value. */
  readonly loads: readonly CLoad[];
  /** A program has no blocks or tests. */
  readonly blocks: readonly CBlock[];
  readonly tests: readonly CTest[];
  /** The names of the functions that other functions pass on by address. */
  readonly callbacks: readonly string[];
  readonly entryPoints: readonly CEntryPoint[];
  /** Routine `i` has the address `FIRST_EXTERNAL + i`. */
  readonly externalRoutines: readonly CExternal[];
  readonly externalVariables: readonly CExternal[];
}

/** The result of building a set of C files. */
export interface CBuild {
  /** The platform that the entry points belong to, or else that a -D names for kernel code. */
  readonly platform?: CPlatform;
  /** The machine that it is compiled for. */
  readonly arch: ArchName;
  /** The files without a `main`, linked together. */
  readonly kernel?: CImage;
  /** One image for each file with a `main`, in the order given. */
  readonly programs: readonly CImage[];
  readonly annotations?: readonly Annotation[];
  /** A hash of every source, header and flag that went into the build. */
  readonly digest: string;
  /** Whether the compiler was spared. */
  readonly cached: boolean;
  /** A signal stopped the build, so it has no images. */
  readonly wasStopped?: boolean;
}
