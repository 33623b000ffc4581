import { basename } from "node:path";
import { fillWords, mem, REGIONS } from "../../../cpu/memory.ts";
import { control, local } from "../../../cpu/state.ts";
import { argumentWord } from "../../memory/arguments.ts";
import { nameVariables, reserveStatic } from "../../memory/statics.ts";
import { running } from "../../model/frame.ts";
import { findRoutine, FIRST_SCRIPT_ROUTINE, registerCompiled } from "../../model/routine.ts";
import { settings } from "../../model/settings.ts";
import { siteSymbol } from "../../model/site.ts";
import { formatRoutines } from "../library/format.ts";
import { stringRoutines } from "../library/strings.ts";
import { findIn, type Library, type Routine } from "../wasm/address_space.ts";
import { Externals } from "../wasm/externals.ts";
import { compiledData } from "../wasm/globals.ts";
import { type CImage, type CSymbol, FIRST_EXTERNAL } from "../wasm/image.ts";
import { type Host, LoadedImage, type Stack } from "../wasm/loaded_image.ts";
import { refuse, stop } from "../wasm/stop.ts";
import { allocatorRoutines } from "./allocators.ts";
import { atomically, atomicRoutines } from "./atomics.ts";
import { Installer } from "./install.ts";
import { KernelMemory } from "./kernel_memory.ts";
import { listRoutines } from "./lists.ts";
import { lockRoutines } from "./locks.ts";
import { messageHelpers } from "./message_helpers.ts";
import { serviceRoutines, VARIABLES } from "./services.ts";
import { type Attachment, solarisRoutines } from "./solaris.ts";
import { bind, streamsRoutines } from "./streams.ts";

const STACK_BYTES = 64 * 1024;
/** Each of the kernel's variables has this much room in each CPU's own copy of them. */
const VARIABLE_BYTES = 32;
/** Variables that hold what is stored in them, or of which only the address matters. */
const PLAIN_VARIABLES = ["u", "mod_strmodops", "mod_driverops", "mod_miscops"];
const PRIVATE_VARIABLES = ["root_node", "q_stream", "proc", "configuration"];
const ALL_VARIABLES = [...Object.keys(VARIABLES), ...PLAIN_VARIABLES, ...PRIVATE_VARIABLES];
/** A routine that loops this often, touching only its own locals, will never stop. */
const MOST_SILENT_LOOPS = 1 << 23;

/** The kernel's C code, loaded on this CPU. */
export class KernelCode {
  readonly instance: LoadedImage;
  readonly externals: Externals;
  readonly installer: Installer;
  /** Solaris drivers that have yet to be attached. */
  readonly attachments: Attachment[] = [];
  readonly #space = new KernelMemory();
  readonly #siteSymbols: Int32Array;
  /** This CPU's share of the stack region holds its variables, and then its stacks. */
  readonly #variables: number;
  readonly #stacks: Stack[] = [];
  #freeStacks: Stack[] = [];
  #site = 0;
  #loops = 0;
  #loopStep = 0;

  /** Every CPU must load the same image, at the same point among its files. */
  constructor(image: CImage) {
    const { start, end } = REGIONS.stacks;
    const share = (end - start) / local.cpuCount & -STACK_BYTES;
    this.#variables = start + local.index * share;
    const firstStack = this.#variables + VARIABLE_BYTES * ALL_VARIABLES.length;
    for (let top = this.#variables + share; top > firstStack; top -= STACK_BYTES) {
      this.#stacks.push({ limit: Math.max(firstStack, top - STACK_BYTES), top });
    }
    this.#siteSymbols = new Int32Array(image.sites.length);
    this.installer = new Installer(this.#space);
    const library = this.#library();
    this.externals = new Externals(
      image,
      // Every check of privilege passes, as it does for the superuser.
      (name) => name.startsWith("secpolicy_") ? library.drv_priv : findIn(library, name),
      (name) => ALL_VARIABLES.includes(name) ? this.variable(name) : undefined,
    );
    const name = `the variables of ${image.files.map((file) => basename(file)).join(", ")}`;
    const reserved = reserveStatic(image.dataBytes + image.dataAlignment, name);
    const dataAddress = reserved + image.dataAlignment - 1 & -image.dataAlignment;
    this.instance = new LoadedImage(image, this.#host(dataAddress));
    compiledData.types = image.types;
    compiledData.globals = image.variables.map((variable) => {
      const { name, type } = variable;
      return { name, address: this.instance.addressOf(variable), size: type.size, type };
    });
    nameVariables(compiledData.globals);
    this.#space.guards.watch(compiledData.globals, image.types);
    for (const [pointer, symbol] of this.instance.functions) this.#register(pointer, symbol);
    image.externalRoutines.forEach((each, index) => this.#register(FIRST_EXTERNAL + index, each));
  }

  /** The address of a kernel variable. */
  variable(name: string): number {
    return this.#variables + VARIABLE_BYTES * ALL_VARIABLES.indexOf(name);
  }

  /** Starts a run. The image's own variables come back with the heap. */
  reset(): void {
    this.instance.reset();
    this.#freeStacks = this.#stacks.slice(1);
    this.#loopStep = -1;
    fillWords(this.variable("u"), VARIABLE_BYTES, 0);
  }

  #library(): Library {
    const space = this.#space;
    const { installer, attachments } = this;
    const variable = (name: string): number => this.variable(name);
    const callBack = (pointer: number, ...words: number[]): number => {
      const site = this.#site;
      const result = this.instance.call(pointer, site, ...words);
      this.#mark(site);
      return result;
    };
    const services = serviceRoutines(space, callBack);
    return {
      ...stringRoutines(space),
      ...formatRoutines(space, () => settings.platform.name === "solaris"),
      ...streamsRoutines(space),
      ...lockRoutines(space),
      ...atomicRoutines(space),
      ...messageHelpers(space),
      ...listRoutines(space),
      ...allocatorRoutines(space, callBack),
      ...services,
      ...installer.routines(),
      ...solarisRoutines({ space, installer, attachments, variable }),
      __qsafe_curproc(): number {
        space.store(variable("proc"), services.getpid() as number);
        return variable("proc");
      },
      getuerror: () => space.load(variable("u")),
      setuerror: (error) => space.store(variable("u"), error),
    };
  }

  #host(dataAddress: number): Host {
    const { externals } = this;
    const space = this.#space;
    const variables = this.#variables;
    const getters = Object.values(VARIABLES);
    return {
      memory: mem.wasm,
      space,
      dataAddress,
      stack: this.#stacks[0],
      variable: (name) => externals.variable(name),
      routine: (pointer) => externals.routine(pointer) ?? scriptRoutine(pointer),
      mark: (site) => this.#mark(site),
      read: (address, size, site) => {
        this.#mark(site);
        if (address < 0) externals.checkAddress(address);
        const index = (address - variables >>> 0) / VARIABLE_BYTES;
        if (index < getters.length) {
          mem.i32[(address & -VARIABLE_BYTES) >> 2] = getters[Math.floor(index)]();
        } else space.touch(address, size, false);
      },
      write: (address, size, site) => {
        this.#mark(site);
        if (address < 0) externals.checkAddress(address);
        space.touch(address, size, true);
      },
      atomic: (address, size, site) => {
        this.#mark(site);
        atomically(address, size, true, () => {});
      },
      loop: (site) => {
        if (++this.#loops < MOST_SILENT_LOOPS) return;
        this.#loops = 0;
        const isSilent = this.#loopStep === control.step;
        this.#loopStep = control.step;
        if (!isSilent) return;
        this.#mark(site);
        stop("livelock", "loops for ever, touching nothing that another routine could change");
      },
      trap: stop,
      cannotWait: () => stop("illegal-sleep", `calls ${running.utility}() where it cannot sleep`),
    };
  }

  #mark(site: number): void {
    this.#site = site;
    local.site = this.#siteSymbols[site] ||= siteSymbol(this.instance.image.sites[site]);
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
      call: (first, second) => {
        this.#loops = 0;
        this.#mark(site);
        return instance.call(id, site, argumentWord(first), argumentWord(second));
      },
      callSleeping: (...args) => this.#callSleeping(id, site, args.map(argumentWord)),
    });
  }

  async #callSleeping(pointer: number, site: number, words: number[]): Promise<number> {
    const stack = this.#freeStacks.pop() ??
      refuse("too many processes are in open or close routines on one CPU");
    const userError = this.variable("u") >> 2;
    mem.i32[userError] = this.#loops = 0;
    this.#mark(site);
    const result = await this.instance.callAsync(stack, pointer, site, words);
    running.userError = mem.i32[userError];
    this.#freeStacks.push(stack);
    return result;
  }
}

/** C can reach a TypeScript routine only through a neighbour's qinit, as a put or service procedure. */
function scriptRoutine(pointer: number): Routine | undefined {
  const routine = pointer >= FIRST_SCRIPT_ROUTINE ? findRoutine(pointer) : undefined;
  return routine && bind("qm", routine.call);
}
