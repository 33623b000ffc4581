import { arch } from "../../../cpu/arch.ts";
import {
  addressOf,
  bytesOfInteger,
  inOrder,
  LOWER_AT,
  lowerOf,
  pointerFor,
  UPPER_AT,
  upperOf,
  WORD_BYTES,
} from "../../../cpu/words.ts";
import { InputError } from "../../model/input_error.ts";
import { type AddressSpace, numberOf, type Result, type Routine } from "./address_space.ts";
import { CallTree } from "./call_tree.ts";
import { type CFunction, type CImage, type CSymbol, GIVES_POINTER, MAY_SLEEP } from "./image.ts";

/** A range of memory that C frames grow down through. */
export interface Stack {
  readonly limit: number;
  readonly top: number;
}

/** The kinds of fault that running C code can meet. */
export type Trap = "bad-pointer" | "assertion";

/** What only the kernel wants to know of the code that it runs. */
export interface Watcher {
  /** The addresses of the gates, and of the byte for the first block. */
  readonly gates: number;
  readonly blocks: number;
  /** Some bytes of the stack are about to hold local variables. */
  begin(start: number, end: number): void;
  /** The function with this index has been called from one site, and starts at another. */
  enter(end: number, index: number, caller: number, first: number): void;
  /** A local variable of this size is followed by a gap. */
  gap(address: number, size: number): void;
  /** A function, whose variables end at this address, returns. */
  leave(end: number): void;
  /** Bytes are about to be copied. Both ends have been announced. */
  copy(to: number, from: number, size: number): void;
  /** The address of a member is taken, in the structure that the site names. */
  struct(address: number, site: number): void;
  compare(test: number, left: number, right: number): void;
  /** A local variable that is a pointer is about to be set. */
  drop(address: number, site: number): void;
}

/** Announces an access, whose address should be a multiple of `alignment`. */
type AccessHook = (address: number, size: number, site: number, alignment: number) => void;

/** What an image runs on: the kernel, or one process. Sites are numbers in its {@link CallTree}. */
export interface Host {
  readonly memory: WebAssembly.Memory;
  readonly space: AddressSpace;
  /** Where the image's variables go. */
  readonly dataAddress: number;
  /** The stack to start on. */
  readonly stack: Stack;
  /** The address of a variable that the image uses and does not define. */
  variable(name: string): number;
  /** What a function pointer that is not the image's own leads to, if anything. */
  routine(pointer: number): Routine | undefined;
  mark(site: number): void;
  readonly read: AccessHook;
  /** For the load of a pointer. */
  readonly follow: AccessHook;
  readonly write: AccessHook;
  readonly atomic: AccessHook;
  readonly watcher?: Watcher;
  /** The code has gone round a loop. */
  loop(site: number): void;
  /** Reports a fault at the last site that was marked. `deed` follows the routine's name. */
  trap(kind: Trap, deed: string): never;
  /** A routine returned a promise to C code that cannot wait for it. */
  cannotWait(): never;
}

/** A call that may sleep, with the stack that it keeps meanwhile. */
interface Activation {
  readonly stack: Stack;
  pointer: number;
  /** Throws through its frames, while it sleeps. */
  unwind?: (reason: unknown) => void;
}

/** What is thrown through the frames of a call that its run left asleep. */
const ABANDONED = Symbol("abandoned");

type Invoke<T> = (routine: number, site: number, ...words: number[]) => T;

/** JavaScript promise integration, which the type library does not describe yet. */
const jspi = WebAssembly as unknown as {
  Suspending: new (wait: () => Promise<number>) => WebAssembly.ImportValue;
  promising(invoke: Invoke<number>): Invoke<Promise<number>>;
};

/** Slot 0 of the function table stays empty, as NULL. */
const TABLE_BASE = 1;

/** An image, loaded on this thread. */
export class LoadedImage {
  readonly image: CImage;
  readonly tree: CallTree;
  /** The C functions that pointers can lead to, by pointer. */
  readonly functions: Map<number, CFunction> = new Map();
  readonly #host: Host;
  readonly #exports: WebAssembly.Exports;
  readonly #stackPointer: WebAssembly.Global;
  readonly #invoke: Invoke<number>;
  readonly #invokeAsync: Invoke<Promise<number>>;
  #stack: Stack;
  /** The innermost call into C, if it is one that may sleep. */
  #activation: Activation | null = null;
  readonly #sleepers = new Map<number, Activation>();
  #pending: Promise<number> | null = null;

  constructor(image: CImage, host: Host, tree: CallTree = new CallTree(image)) {
    this.image = image;
    this.tree = tree;
    this.#host = host;
    this.#stack = host.stack;
    this.#stackPointer = global(host.stack.top);
    const initial = TABLE_BASE + image.tableSize;
    const table = new WebAssembly.Table({ element: "anyfunc", initial });
    const module = new WebAssembly.Module(image.wasm);
    const hooks = this.#hooks();
    const lacking = WebAssembly.Module.imports(module)
      .filter(({ kind, name }) => kind === "function" && !Object.hasOwn(hooks, name));
    if (lacking.length > 0) {
      throw new InputError(
        `The C has an operation, such as on 128-bit numbers, that qsafe cannot run: the compiler ` +
          `makes it a call of ${lacking.map(({ name }) => `${name}()`).join(", ")}`,
      );
    }
    this.#exports = new WebAssembly.Instance(module, {
      env: {
        memory: host.memory,
        __indirect_function_table: table,
        __stack_pointer: this.#stackPointer,
        __memory_base: host.dataAddress,
        __table_base: TABLE_BASE,
        ...hooks,
      },
      "GOT.mem": this.#addresses(),
    }).exports;
    this.#invoke = this.#exports["qs.invoke"] as Invoke<number>;
    this.#invokeAsync = jspi.promising(this.#invoke);
    for (const { symbol, kind } of image.entryPoints) {
      if (kind !== "streamtab") table.set(table.grow(1), this.#exports[symbol] as Invoke<number>);
    }
    const bySlot = new Map<unknown, CFunction>(
      image.functions.map((each) => [this.#exports[each.symbol], each]),
    );
    for (let slot = TABLE_BASE; slot < table.length; slot++) {
      const found = bySlot.get(table.get(slot));
      if (found) this.functions.set(slot, found);
    }
  }

  /** Fills in the pointers in initialized variables. Once for each memory is enough. */
  relocate(): void {
    (this.#exports.__wasm_apply_data_relocs as (() => void) | undefined)?.();
    if (WORD_BYTES === 4 && !arch.isBigEndian) return;
    const { data, u8 } = this.#host.space;
    for (const { symbol, offsets } of this.image.pointers) {
      const start = this.addressOf({ symbol });
      for (const at of offsets) {
        u8.set(bytesOfInteger(pointerFor(data.getInt32(start + at, true)), WORD_BYTES), start + at);
      }
    }
  }

  /** The address of a variable, or the pointer to a function. */
  addressOf({ symbol }: Pick<CSymbol, "symbol">): number {
    const exported = this.#exports[symbol];
    if (exported instanceof WebAssembly.Global) return this.#host.dataAddress + exported.value;
    return [...this.functions].find(([, each]) => each.symbol === symbol)![0];
  }

  /** The lowest address that the current stack may use. */
  get stackLimit(): number {
    return this.#stack.limit;
  }

  /** The lowest address that it does use. */
  get stackPointer(): number {
    return this.#stackPointer.value;
  }

  /** What is left of the first stack, below every frame of a program that waits in a call. */
  get freeStack(): Stack {
    const { limit, top } = this.#host.stack;
    return { limit, top: Math.min(top, ...this.#sleepers.keys()) };
  }

  /**
   * Abandons whatever calls were under way; they never settle. Their frames are unwound, since the
   * engine has room for only so many suspended stacks, and does not collect them in time.
   */
  reset(): void {
    for (const sleeper of this.#sleepers.values()) sleeper.unwind!(ABANDONED);
    this.#sleepers.clear();
    this.#pending = this.#activation = null;
    this.#switchTo(this.#host.stack, this.#host.stack.top);
  }

  /**
   * Calls a function that may not sleep. It runs below whatever frames the current stack holds,
   * even those of a sleeper, and is gone before that wakes.
   */
  call(pointer: number, site: number, a = 0, b = 0, c = 0, d = 0, e = 0, f = 0): number {
    const outer = this.#activation;
    this.#activation = null;
    try {
      return this.#invoke(pointer, site, a, b, c, d, e, f);
    } catch (error) {
      return this.#explain(error);
    } finally {
      this.#activation = outer;
    }
  }

  /** Calls a function that may sleep, on a stack that is its own until it returns. */
  async callAsync(stack: Stack, pointer: number, site: number, words: number[]): Promise<number> {
    this.#activation = { stack, pointer: stack.top };
    this.#switchTo(stack, stack.top);
    try {
      // When it sleeps or returns, its stack stays the current one: all below the pointer is free.
      return await this.#invokeAsync(pointer, site, ...words);
    } catch (error) {
      return error === ABANDONED ? new Promise(() => {}) : this.#explain(error);
    }
  }

  /** The addresses and numbers that the code imports. */
  #addresses(): WebAssembly.ModuleImports {
    const { variable, watcher } = this.#host;
    const { externalVariables, fileStarts } = this.image;
    const values: [string, number][] = [
      ["qs.gates", watcher?.gates ?? 0],
      ...externalVariables.map((
        { name },
        index,
      ): [string, number] => [`external.${index}`, variable(name)]),
    ];
    for (const [file, { functions, blocks, tests }] of fileStarts.entries()) {
      values.push(
        [`qs.functions.${file}`, functions],
        [`qs.blocks.${file}`, blocks + (watcher?.blocks ?? 0)],
        [`qs.tests.${file}`, tests],
      );
    }
    return Object.fromEntries(values.map(([name, value]) => [name, global(value)]));
  }

  #hooks(): WebAssembly.ModuleImports {
    const host = this.#host;
    const { watcher } = host;
    const ignore = (): void => {};
    // A stack holds what earlier schedules left on it, which a replay would not find there.
    const begin = watcher?.begin ?? ((start, end) => host.space.u8.fill(0, start, end));
    const grow = (start: number, end: number, site: number): void => {
      if (start >= this.#stack.limit && start <= this.#stack.top) return void begin(start, end);
      host.mark(site);
      const kibibytes = Math.round((this.#stack.top - this.#stack.limit) / 1024);
      host.trap("bad-pointer", `overflows its stack of ${kibibytes} KiB`);
    };
    return {
      "qs.mark": host.mark,
      "qs.loop": host.loop,
      "qs.read": host.read,
      "qs.follow": host.follow,
      "qs.write": host.write,
      "qs.atomic": host.atomic,
      "qs.gap": watcher?.gap ?? ignore,
      "qs.copy": watcher?.copy ?? ignore,
      "qs.struct": watcher?.struct ?? ignore,
      "qs.compare": watcher?.compare ?? ignore,
      "qs.drop": watcher?.drop ?? ignore,
      "qs.grow": grow,
      "qs.enter": (start: number, end: number, index: number, caller: number): number => {
        const first = this.tree.enter(index, caller);
        grow(start, end, first);
        watcher?.enter(end, index, caller, first);
        return first;
      },
      "qs.leave": (end: number, site: number): void => {
        host.mark(site);
        watcher?.leave(end);
      },
      "qs.index": (index: number, length: number, site: number): void => {
        if (index >= 0 && index < length) return;
        host.mark(site);
        const { name = "an array" } = this.tree.site(site);
        host.trap("bad-pointer", `uses index ${index} of ${name}, which has ${length} elements`);
      },
      "qs.host": (pointer: number, list: number, site: number, pointers: number): number =>
        this.#serve(pointer, list, site, pointers),
      "qs.pending": (): number => {
        if (this.#pending === null) return 0;
        const sleeper = this.#activation!;
        sleeper.pointer = this.#stackPointer.value;
        this.#sleepers.set(sleeper.pointer, sleeper);
        return sleeper.pointer;
      },
      "qs.wait": new jspi.Suspending(() => {
        const pending = this.#pending!;
        this.#pending = null;
        return new Promise((resolve, reject) => {
          this.#activation!.unwind = reject;
          pending.then(resolve, reject);
        });
      }),
      "qs.resume": (pointer: number): void => {
        this.#activation = this.#sleepers.get(pointer)!;
        this.#sleepers.delete(pointer);
        this.#switchTo(this.#activation.stack, pointer);
      },
    };
  }

  /** Runs a routine of the host's for C. */
  #serve(pointer: number, list: number, site: number, pointers: number): number {
    const host = this.#host;
    host.mark(site);
    const routine = host.routine(pointer);
    if (!routine) {
      const where = pointer === 0 ? "NULL" : `0x${(pointer >>> 0).toString(16)}, not a function`;
      return host.trap("bad-pointer", `calls through a pointer that is ${where}`);
    }
    const { i32 } = host.space;
    const result = routine.takesList ? routine(list) : routine(
      argument(i32, list, 0, pointers),
      argument(i32, list, 1, pointers),
      argument(i32, list, 2, pointers),
      argument(i32, list, 3, pointers),
      argument(i32, list, 4, pointers),
      argument(i32, list, 5, pointers),
      argument(i32, list, 6, pointers),
      argument(i32, list, 7, pointers),
    );
    if (!(result instanceof Promise)) return this.#give(result, list, pointers);
    if (this.#activation === null) host.cannotWait();
    this.#pending = result.then((late) => this.#give(late, list, pointers));
    return MAY_SLEEP;
  }

  /** Returns the lower half of a result, and leaves the upper half where the arguments were. */
  #give(result: Result, list: number, pointers: number): number {
    const { i32 } = this.#host.space;
    if (typeof result === "bigint") {
      i32[list >> 2] = Number(BigInt.asIntN(32, result >> 32n));
      return Number(BigInt.asIntN(32, result));
    }
    const value = typeof result === "number"
      ? result
      : typeof result === "object" && result !== null
      ? result.addr
      : result
      ? 1
      : 0;
    const isWidened = WORD_BYTES === 8 && (pointers & GIVES_POINTER) !== 0;
    i32[list >> 2] = isWidened ? upperOf(value | 0) : Math.floor(value / 2 ** 32);
    return isWidened ? lowerOf(value | 0) : value;
  }

  #switchTo(stack: Stack, pointer: number): void {
    this.#stack = stack;
    this.#stackPointer.value = pointer;
  }

  /** Turns a trap into a finding. Anything else that was thrown goes on its way. */
  #explain(error: unknown): never {
    if (error instanceof RangeError && error.message.includes("call stack")) {
      this.#host.trap("bad-pointer", "overflows its stack");
    }
    if (!(error instanceof WebAssembly.RuntimeError)) throw error;
    const { message } = error;
    if (/by zero/.test(message)) this.#host.trap("assertion", "divides by zero");
    if (/unrepresentable/.test(message)) this.#host.trap("assertion", "overflows in a division");
    if (/unreachable/.test(message)) this.#host.trap("assertion", "reaches a trap");
    if (/table|function/.test(message)) {
      this.#host.trap("bad-pointer", "calls through a pointer that is not a function");
    }
    return this.#host.trap("bad-pointer", `traps: ${message}`);
  }
}

/** One of the arguments at `list`, as a routine of the host's takes it. */
function argument(words: Int32Array, list: number, index: number, pointers: number): number {
  const at = list + index * WORD_BYTES;
  if (WORD_BYTES === 4) return inOrder(words[at >> 2]);
  const upper = inOrder(words[at + UPPER_AT >> 2]);
  const lower = inOrder(words[at + LOWER_AT >> 2]);
  return pointers >> index & 1 ? addressOf(upper, lower) : numberOf(upper, lower);
}

function global(value: number): WebAssembly.Global {
  return new WebAssembly.Global({ value: "i32", mutable: true }, value);
}
