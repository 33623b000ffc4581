import { basename } from "node:path";
import { mem, REGIONS } from "../../../cpu/memory.ts";
import { local } from "../../../cpu/state.ts";
import { symbolText } from "../../../cpu/symbols.ts";
import { bytesOfInteger, pointerFor, WORD_BYTES } from "../../../cpu/words.ts";
import { warnOfMisalignment, watchStore } from "../../guards/access.ts";
import { explainBadPointer } from "../../guards/bad_pointers.ts";
import { nameCompiled } from "../../guards/describe.ts";
import { argumentWord } from "../../memory/arguments.ts";
import { blockAt } from "../../memory/heap.ts";
import { reserveStatic } from "../../memory/statics.ts";
import { LARGEST_SCALAR } from "../../memory/stub_memory.ts";
import { enterKernel, leaveKernel } from "../../model/crossing.ts";
import { running } from "../../model/frame.ts";
import { kernel } from "../../model/kernel_structs.ts";
import { missingNames } from "../../model/missing.ts";
import { findRoutine, FIRST_SCRIPT_ROUTINE, registerCompiled } from "../../model/routine.ts";
import { User } from "../library/kernel_structs.ts";
import type { Routine } from "../wasm/address_space.ts";
import { CallTree } from "../wasm/call_tree.ts";
import { Externals, stub } from "../wasm/externals.ts";
import { compiledData, compiledName } from "../wasm/globals.ts";
import { type CFunction, type CImage, type CSymbol, FIRST_EXTERNAL } from "../wasm/image.ts";
import { type Host, LoadedImage, type Stack } from "../wasm/loaded_image.ts";
import { refuse, stop } from "../wasm/stop.ts";
import { atomically } from "./atomics.ts";
import { Callbacks } from "./callbacks.ts";
import { servers } from "./callers.ts";
import { enterUArea } from "./credentials.ts";
import { Installer } from "./install.ts";
import { KernelMemory, unseen } from "./kernel_memory.ts";
import { kernelLibrary, VARIABLE_NAMES } from "./library.ts";
import { MadeUp } from "./made_up.ts";
import { Questions } from "./questions.ts";
import { VARIABLES } from "./services.ts";
import { bind } from "./streams.ts";
import { KernelStubs } from "./stubs.ts";
import { KernelWatcher } from "./watcher.ts";

const STACK_BYTES = 64 * 1024;
/** Each of the kernel's variables has this much room in each CPU's own copy of them. */
const VARIABLE_BYTES = 32;

/** The kernel's C code, loaded on this CPU. */
export class KernelCode {
  readonly instance: LoadedImage;
  readonly externals: Externals;
  readonly installer: Installer;
  readonly stubs: KernelStubs;
  readonly #space = new KernelMemory();
  readonly #madeUp: MadeUp;
  readonly #tree: CallTree;
  readonly #watcher: KernelWatcher;
  /** This CPU's share of the stack region holds its variables, its gates, and then its stacks. */
  readonly #variables: number;
  readonly #stacks: Stack[] = [];
  #freeStacks: Stack[] = [];
  #site = 0;

  /** Every CPU must load the same image, at the same point among its files. */
  constructor(image: CImage) {
    const { start, end } = REGIONS.stacks;
    const share = (end - start) / local.cpuCount & -STACK_BYTES;
    this.#variables = start + local.index * share;
    const gates = this.#variables + VARIABLE_BYTES * VARIABLE_NAMES.length;
    const firstStack = gates + VARIABLE_BYTES;
    for (let top = this.#variables + share; top > firstStack; top -= STACK_BYTES) {
      this.#stacks.push({ limit: Math.max(firstStack, top - STACK_BYTES), top });
    }
    this.#tree = new CallTree(image);
    this.#watcher = new KernelWatcher(image, this.#tree, gates, () => this.instance);
    this.installer = new Installer(this.#space);
    const questions = new Questions(image, () => this.#tree.site(this.#site));
    this.#madeUp = new MadeUp(image, this.#space, questions);
    const outside = { space: this.#space, questions, madeUp: this.#madeUp };
    const functionAt = (pointer: number): CFunction | undefined =>
      this.instance.functions.get(pointer);
    const callbacks = new Callbacks(outside, functionAt);
    this.stubs = new KernelStubs(outside, callbacks);
    servers.clear();
    this.externals = new Externals(
      image,
      kernelLibrary({
        space: this.#space,
        installer: this.installer,
        variable: (name) => this.variable(name),
        callBack: (pointer, ...words) => this.#callBack(pointer, words),
        outside,
        uses: {
          functionAt,
          routine: (name) => image.externalRoutines.some((each) => each.name === name),
        },
      }),
      (name) => VARIABLE_NAMES.includes(name) ? this.variable(name) : undefined,
      this.stubs,
    );
    if (missingNames().some(({ stubbed }) => stubbed) && image.callbacks.length > 0) {
      callbacks.serve();
    }
    const name = `the variables of ${image.files.map((file) => basename(file)).join(", ")}`;
    const reserved = reserveStatic(image.dataBytes + image.dataAlignment, name);
    const dataAddress = reserved + image.dataAlignment - 1 & -image.dataAlignment;
    this.instance = new LoadedImage(image, this.#host(dataAddress), this.#tree);
    compiledData.types = image.types;
    compiledData.loads = image.loads;
    compiledData.globals = image.variables.map((variable) => {
      const { name, type } = variable;
      return { name, address: this.instance.addressOf(variable), size: type.size, type };
    });
    nameCompiled(compiledName);
    this.#space.guards.watch(compiledData.globals, image.types);
    for (const [pointer, symbol] of this.instance.functions) this.#register(pointer, symbol);
    image.externalRoutines.forEach((each, index) => this.#register(FIRST_EXTERNAL + index, each));
  }

  /** The address of a kernel variable. */
  variable(name: string): number {
    // A table of operations is known by its address, so every CPU uses the first one's.
    const first = name.endsWith("ops") ? REGIONS.stacks.start : this.#variables;
    return first + VARIABLE_BYTES * VARIABLE_NAMES.indexOf(name);
  }

  /** Starts a run. The image's own variables come back with the heap. */
  reset(): void {
    this.instance.reset();
    this.#freeStacks = this.#stacks.slice(1);
    this.#watcher.reset();
    enterUArea(this.variable("u"), this.variable("proc"), kernel.credentials, 0);
  }

  #callBack(pointer: number, words: number[]): number {
    const site = this.#site;
    const frame = running.frame!;
    const { alias } = frame;
    frame.alias = "";
    const result = this.instance.call(pointer, site, ...words);
    frame.alias = alias;
    this.#mark(site);
    return result;
  }

  #host(dataAddress: number): Host {
    const { externals } = this;
    const space = this.#space;
    const variables = this.#variables;
    const getters = Object.values(VARIABLES);
    const load = (isPointer: boolean): Host["read"] => (address, size, site, alignment) => {
      this.#mark(site);
      const index = (address - variables >>> 0) / VARIABLE_BYTES;
      if (index >= getters.length) space.touch(address, size, false);
      else if (Number.isInteger(index)) refresh(address, size, getters[index]());
      if (address & alignment - 1) warnOfMisalignment(address, alignment, false);
      const block = blockAt(address);
      if (!block?.isStub || size > LARGEST_SCALAR) return;
      enterKernel();
      this.#madeUp.supply(block, address, size, isPointer);
      leaveKernel();
    };
    return {
      memory: mem.wasm,
      space,
      dataAddress,
      stack: this.#stacks[0],
      variable: (name) => externals.variable(name),
      routine: (pointer) => {
        // A kernel routine that serves as a callback has no line but the one that handed it over.
        const { frame } = running;
        if (frame?.routine.id === pointer) local.site = frame.givenAt || local.site;
        return externals.routine(pointer) ?? this.#madeUpRoutine(pointer) ?? otherRoutine(pointer);
      },
      watcher: this.#watcher.hooks,
      mark: (site) => this.#mark(site),
      read: load(false),
      follow: load(true),
      write: (address, size, site, alignment) => {
        this.#mark(site);
        space.touch(address, size, true);
        if (address & alignment - 1) warnOfMisalignment(address, alignment, true);
        watchStore(address, size);
      },
      atomic: (address, size, site) => {
        this.#mark(site);
        atomically(address, size, true, () => {});
      },
      loop: (site) => this.#watcher.loop(site),
      trap: stop,
      cannotWait: () => stop("illegal-sleep", `calls ${running.utility}() where it cannot sleep`),
    };
  }

  /** A function pointer that was made up leads to a stub. */
  #madeUpRoutine(pointer: number): Routine | undefined {
    const block = blockAt(pointer);
    if (!block?.isStub) return undefined;
    return stub({ name: symbolText(block.name), site: 0, isPointer: false }, undefined, this.stubs);
  }

  #mark(site: number): void {
    this.#site = site;
    this.#watcher.mark(site);
    local.site = this.#tree.symbol(site);
  }

  #register(id: number, { name, site }: Pick<CSymbol, "name" | "site">): void {
    const { instance } = this;
    const place = instance.image.sites[site];
    registerCompiled({
      id,
      name,
      owner: basename(place.file),
      site: place,
      compiled: true,
      call: (first, second, third) => {
        this.#mark(site);
        return instance.call(id, site, argumentWord(first), argumentWord(second), third);
      },
      callSleeping: (...args) => this.#callSleeping(id, site, args.map(argumentWord)),
    });
  }

  async #callSleeping(pointer: number, site: number, words: number[]): Promise<number> {
    const free = this.#freeStacks;
    const stack = free.pop() ??
      refuse("too many processes and threads are inside the module on one CPU");
    enterUArea(this.variable("u"), this.variable("proc"));
    this.#mark(site);
    try {
      const result = await this.instance.callAsync(stack, pointer, site, words);
      running.userError = unseen(() => User.at(this.variable("u")).u_error);
      return result;
    } finally {
      // A call that its run left behind may end in a later one, which has all the stacks already.
      if (this.#freeStacks === free) free.push(stack);
    }
  }
}

/** Puts the value of a kernel variable where C is about to read it, at whatever width that is. */
function refresh(address: number, size: number, value: number | { addr: number }): void {
  const bits = typeof value === "number" ? value : pointerFor(value.addr);
  mem.u8.set(bytesOfInteger(bits, size > 8 ? WORD_BYTES : size), address);
}

/** C can reach a TypeScript routine only through a neighbour's qinit, as a put or service procedure. */
function otherRoutine(pointer: number): Routine | undefined {
  const routine = pointer >= FIRST_SCRIPT_ROUTINE ? findRoutine(pointer) : undefined;
  if (routine) return bind("qm", routine.call);
  enterKernel();
  explainBadPointer(pointer, "calls");
  return undefined;
}
