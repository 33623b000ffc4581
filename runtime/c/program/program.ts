import { basename } from "node:path";
import { local } from "../../../cpu/state.ts";
import { WORD_BYTES } from "../../../cpu/words.ts";
import type { Sys } from "../../head/mod.ts";
import { fault } from "../../model/complaint.ts";
import { enterKernel } from "../../model/crossing.ts";
import { running, who } from "../../model/frame.ts";
import type { ProcessSpec } from "../../ts/scenario.ts";
import { formatRoutines } from "../library/format.ts";
import { stringRoutines } from "../library/strings.ts";
import { findIn, type Library } from "../wasm/address_space.ts";
import { Externals } from "../wasm/externals.ts";
import type { CImage } from "../wasm/image.ts";
import { type Host, LoadedImage } from "../wasm/loaded_image.ts";
import { refuse, stop } from "../wasm/stop.ts";
import { Exit, type ProgramContext, type ProgramState } from "./context.ts";
import { ProgramMemory, VARIABLES } from "./memory.ts";
import { stdioRoutines } from "./stdio.ts";
import { stdlibRoutines } from "./stdlib.ts";
import { systemCalls } from "./system_calls.ts";

/** A program that loops this often between two calls into the kernel will never stop. */
const MOST_SILENT_LOOPS = 1 << 27;

/** The least memory that a stub gives. */
const STUB_BYTES = 4096;

/** A C program, loaded on this CPU. It has a memory of its own, which no checker watches. */
export class CProgram implements ProgramContext {
  readonly memory: ProgramMemory;
  readonly externals: Externals;
  state!: ProgramState;
  readonly #instance: LoadedImage;
  #site = 0;
  #loops = 0;

  constructor(image: CImage) {
    const memory = this.memory = new ProgramMemory(image);
    const library: Library = {
      ...stringRoutines(memory),
      ...formatRoutines(memory, () => false),
      ...stdioRoutines(memory),
      ...stdlibRoutines(this),
      ...systemCalls(this, () => this.#loops = 0),
    };
    this.externals = new Externals(image, (name) => findIn(library, name), (name) => {
      const variable = VARIABLES.find((each) => each === name);
      return variable && memory.variable(variable);
    }, {
      // A small argument may be the size that is wanted.
      call: ({ isPointer }, words, isOpen) =>
        isPointer && isOpen
          ? memory.allocate(Math.max(STUB_BYTES, ...words.filter((word) => word < 1 << 16)))
          : 0,
    });
    this.#instance = new LoadedImage(image, this.#host());
    this.#instance.relocate();
    const errno = image.variables.find(({ symbol }) => symbol === "c0.errno");
    memory.ownErrno = errno && this.#instance.addressOf(errno);
  }

  /** Runs `main` from a fresh memory. An exit status other than 0 stops the run. */
  async run(sys: Sys): Promise<void> {
    const { memory } = this;
    const { entryPoints: [main], files: [file] } = this.#instance.image;
    this.#instance.reset();
    memory.reset();
    this.#loops = 0;
    this.#mark(main.site);
    this.state = {
      sys,
      exitHandlers: [],
      signalHandlers: new Map(),
      uid: 0,
      randomSeed: 1,
      nextToken: 0,
    };
    const argv = memory.allocate(2 * WORD_BYTES);
    memory.storePointer(argv, memory.allocateString(basename(file, ".c")));
    let exit = await this.#until(this.#instance.addressOf(main), 1, argv, argv + WORD_BYTES);
    const site = this.#site;
    for (let handler; exit.runsHandlers && (handler = this.state.exitHandlers.pop());) {
      this.#instance.reset();
      const { status, runsHandlers } = await this.#until(handler);
      if (!runsHandlers) exit = new Exit(status, false);
    }
    this.#mark(site);
    if ((exit.status & 0xff) === 0) return;
    enterKernel();
    const { lastFailure } = this.state;
    const message = `${who()} exits with status ${exit.status & 0xff}`;
    fault("assertion", message, { related: lastFailure && [lastFailure] });
  }

  callBack(pointer: number, ...words: number[]): number {
    const site = this.#site;
    const result = this.#instance.call(pointer, site, ...words);
    this.#mark(site);
    return result;
  }

  async callAsync(pointer: number, ...words: number[]): Promise<number> {
    const site = this.#site;
    const result = await this.#instance.callAsync(this.#instance.freeStack, pointer, site, words);
    this.#mark(site);
    return result;
  }

  /** Runs a function until it returns or the program exits. */
  async #until(pointer: number, ...words: number[]): Promise<Exit> {
    try {
      return new Exit(
        await this.#instance.callAsync(this.memory.stack, pointer, this.#site, words),
        true,
      );
    } catch (error) {
      if (error instanceof Exit) return error;
      throw error;
    }
  }

  #host(): Host {
    const { memory, externals } = this;
    const check = (isWrite: boolean) => (address: number, size: number, site: number): void => {
      if (memory.isMapped(address, size)) return;
      this.#mark(site);
      externals.checkAddress(address);
      memory.touch(address, size, isWrite);
    };
    return {
      memory: memory.wasm,
      space: memory,
      dataAddress: memory.dataAddress,
      stack: memory.stack,
      variable: (name) => externals.variable(name),
      routine: (pointer) => externals.routine(pointer),
      mark: (site) => this.#mark(site),
      read: check(false),
      follow: check(false),
      write: check(true),
      atomic: check(true),
      loop: (site) => {
        if (++this.#loops < MOST_SILENT_LOOPS) return;
        this.#mark(site);
        stop("livelock", "loops for ever without a system call", "wait with pause() or sleep()");
      },
      trap: stop,
      cannotWait: () => refuse(`${running.utility}() cannot be called from a comparison function`),
    };
  }

  #mark(site: number): void {
    this.#site = site;
    local.site = this.#instance.tree.symbol(site);
  }
}

/** A program as a process of the scenario. Only a CPU that runs it loads it. */
export function processOf(image: CImage): ProcessSpec {
  let program: CProgram | undefined;
  return {
    name: basename(image.files[0]),
    site: image.sites[image.entryPoints[0].site],
    compiled: true,
    body: (sys) => (program ??= new CProgram(image)).run(sys),
  };
}
