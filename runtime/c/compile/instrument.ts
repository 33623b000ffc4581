import { type CSite, LOCAL_GUARD_BYTES } from "../wasm/image.ts";
import { Addresses } from "./addresses.ts";
import { type BasicBlock, basicBlocks, type Instruction, isJump, lineOf } from "./blocks.ts";
import { argumentWords, byValueType, FunctionWriter } from "./convention.ts";
import { bitsOf } from "./data_layout.ts";
import { type FileFlow, FlowProbes } from "./flow.ts";
import {
  alignmentIn,
  type IrFunction,
  type Operand,
  parseAccess,
  parseOperand,
  parseSignature,
  type Signature,
  sourceName,
  splitOutside,
} from "./ir.ts";
import type { Lowering } from "./lowering.ts";
import { type CallDetails, SiteTable, type Unit } from "./unit.ts";

/** The routine that stands in for assembly code, which cannot be run. */
export const ASSEMBLY = "__asm__";
/** The routine that gives the address of Solaris's `q_stream`, which this kernel's queues lack. */
const STREAM_OF = "__qsafe_stream_of";
const DIRECT_CALL = "__qsafe_direct_call";
const BARRIER = "membar_sync";
/** The routines that rewritten code may call though the source never named them. */
export const ADDED_ROUTINES: readonly string[] = [ASSEMBLY, STREAM_OF, DIRECT_CALL, BARRIER];

/** What the rewriting of a function needs to know of its file. */
export interface FileContext {
  readonly unit: Unit;
  readonly lowering: Lowering;
  /** No access needs more alignment than this, and no variable has less, since code casts its arrays of bytes to structures. */
  readonly alignment: number;
  isCFunction(name: string): boolean;
  /** Where its blocks and tests go. A program has none. */
  readonly flow: FileFlow | undefined;
}

/** The bytes that an instruction reads or writes. */
interface Access {
  readonly address: string;
  readonly size: string;
  readonly alignment: number;
  readonly isScalar: boolean;
}

/** Whether a block does nothing but return, so that several `return` statements can share it. */
function isExit({ instructions }: BasicBlock): boolean {
  return instructions.every(({ opcode, rest }) =>
    opcode === "ret" || (opcode === "load" && rest.includes(", ptr %retval,"))
  );
}

/**
 * Rewrites one function so that the host hears of every access that may be shared, every loop and
 * every instruction that may trap, each with its site, and so that calls follow one convention.
 */
export class Instrumenter {
  readonly #file: FileContext;
  readonly #blocks: readonly BasicBlock[];
  readonly #writer: FunctionWriter;
  readonly #addresses: Addresses;
  /** Code from qsafe's headers has no sites, and takes its caller's. */
  readonly #sites: SiteTable | undefined;
  readonly #probes: FlowProbes | undefined;
  readonly #labels = new Set<string>();
  /** The line being rewritten. */
  #site: CSite | undefined;
  /** In a block that several `return` statements share: the site of the one that was taken. */
  #returnSite: string | undefined;

  constructor(file: FileContext, irFunction: IrFunction) {
    this.#file = file;
    this.#blocks = basicBlocks(irFunction);
    this.#writer = new FunctionWriter(irFunction.signature, file.lowering);
    this.#addresses = new Addresses(file.unit, this.#blocks);
    this.#site = file.unit.site(irFunction.debugId);
    const name = file.unit.debug.string(irFunction.debugId, "name") ?? sourceName(irFunction.name);
    this.#sites = this.#site && new SiteTable(name, this.#site);
    this.#probes = this.#site && file.flow &&
      new FlowProbes(file.flow, this.#blocks, this.#writer, this.#addresses);
  }

  /** The new function, which has this number in its file, its sites, and the places of its variables. */
  rewrite(
    index: number,
  ): { lines: string[]; sites: readonly CSite[]; places: ReadonlyMap<string, number> } {
    this.#writer.receive(index);
    for (const block of this.#blocks) this.#block(block);
    this.#probes?.end();
    return {
      lines: this.#writer.finish(),
      sites: this.#sites?.sites ?? [],
      places: this.#writer.places,
    };
  }

  #block(block: BasicBlock): void {
    const isEntry = this.#labels.size === 0;
    this.#labels.add(block.label);
    if (!isEntry) this.#writer.add(`${block.label}:`);
    // A phi must come first in its block.
    const phis = block.instructions.filter(({ opcode }) => opcode === "phi");
    for (const phi of phis) this.#writer.add(lineOf(phi));
    this.#returnSite = !isEntry && isExit(block) ? this.#returnTaken(block) : undefined;
    this.#probes?.begin(block);
    for (const instruction of block.instructions.slice(phis.length)) {
      const site = this.#file.unit.site(instruction.debugId);
      this.#site = site ?? this.#site;
      this.#probes?.before(instruction, site && this.#sites!.number(site));
      if (instruction === block.instructions.at(-1)) this.#checkLoop(block, instruction);
      this.#instruction(instruction);
    }
  }

  /** What is wrong when a routine returns is reported at the `return` that it took. */
  #returnTaken(exit: BasicBlock): string | undefined {
    const { unit } = this.#file;
    const brace = unit.site(exit.instructions.at(-1)!.debugId);
    if (!this.#sites || !brace) return undefined;
    const ways = this.#blocks.flatMap(({ label, instructions, successors }) =>
      successors.filter((each) => each === exit.label).map(() => {
        const last = instructions.at(-1)!;
        const site = isJump(last) && unit.site(last.debugId) || brace;
        return `[${this.#sites!.number(site)}, %${label}]`;
      })
    );
    if (ways.length === 0) return undefined;
    return this.#writer.compute(`add i32 %qs.sites, ${this.#writer.compute(`phi i32 ${ways}`)}`);
  }

  #checkLoop({ successors }: BasicBlock, { loopId }: Instruction): void {
    if (!successors.some((label) => this.#labels.has(label))) return;
    const { unit } = this.#file;
    this.#site = unit.site(unit.debug.loopStart(loopId)) ?? this.#site;
    this.#hook("loop");
  }

  #instruction(instruction: Instruction): void {
    const { target, opcode, rest } = instruction;
    const queue = target?.startsWith("%q_stream") &&
      /%struct\.queue, (ptr .*), i32 0,/.exec(rest)?.[1];
    if (queue) return void this.#call(target, `call ptr @${STREAM_OF}(${queue})`);
    if (opcode === "fence" && this.#file.flow && !rest.includes("singlethread")) {
      return void this.#call(undefined, `call void @${BARRIER}()`);
    }
    if (opcode === "ret") return this.#return(parseOperand(rest));
    if (opcode === "alloca") return this.#alloca(target!, rest);
    if (opcode === "call" && this.#call(target, `call ${rest}`)) return;
    if (opcode === "load" || opcode === "store") this.#loadOrStore(opcode, rest);
    else if (opcode === "atomicrmw" || opcode === "cmpxchg") {
      const [{ value: address }, { type }] = splitOutside(rest.slice(rest.indexOf("ptr ")), ",")
        .map(parseOperand);
      this.#access("atomic", { address, size: this.#sizeOf(type), alignment: 1, isScalar: true });
    } else if (/^([su](div|rem)|unreachable)$/.test(opcode)) this.#hook("mark");
    this.#writer.add(lineOf(instruction));
  }

  #return(result: Operand): void {
    this.#noteStruct(result);
    const site = this.#returnSite ?? this.#siteNumber();
    this.#writer.add(`call void @qs.leave(ptr %qs.out, i32 ${site})`);
    this.#writer.return(result);
  }

  #loadOrStore(opcode: string, rest: string): void {
    const { stored, address } = parseAccess(rest);
    if (opcode === "store") this.#noteStruct(stored);
    if (!this.#addresses.isRegister(address)) {
      const hook = rest.startsWith("atomic ")
        ? "atomic"
        : opcode === "store"
        ? "write"
        : stored.type === "ptr"
        ? "follow"
        : "read";
      const alignment = this.#addresses.isInByteArray(address)
        ? this.#file.alignment
        : alignmentIn(rest);
      this.#access(hook, { address, size: this.#sizeOf(stored.type), alignment, isScalar: true });
    } else if (opcode === "store" && stored.type === "ptr" && this.#probes) {
      // What a parameter's variable held before its first store is of no interest.
      if (address === `${stored.value}.addr`) return;
      this.#writer.add(`call void @qs.overwrite(ptr ${address}, i32 ${this.#siteNumber()})`);
    }
  }

  #alloca(target: string, rest: string): void {
    const [type, ...others] = splitOutside(rest, ",");
    const count = others.filter((each) => !each.startsWith("align "));
    const save = (): string => this.#writer.compute("call ptr @llvm.stacksave.p0()");
    const top = count.length > 0 ? save() : undefined;
    const alignment = Math.max(alignmentIn(rest), this.#file.alignment);
    const hasGap = this.#file.flow && top === undefined && !this.#addresses.isRegister(target);
    const { layout } = this.#file.unit;
    if (top) {
      this.#writer.add(
        `${target} = alloca ${[layout.inMemory(type), ...count]}, align ${alignment}`,
      );
    } else {this.#writer.allocate(
        target,
        layout.of(type).size + (hasGap ? LOCAL_GUARD_BYTES : 0),
        alignment,
      );}
    if (hasGap) this.#writer.add(`call void @qs.gap(ptr ${target}, i32 ${this.#sizeOf(type)})`);
    // A function that falls off its end returns 0, as `main` must, whatever the stack held.
    if (target === "%retval") this.#writer.add(`store ${type} zeroinitializer, ptr ${target}`);
    if (top === undefined) return;
    this.#writer.add(`call void @qs.grow(ptr ${save()}, ptr ${top}, i32 ${this.#siteNumber()})`);
  }

  /** Rewrites a call, unless it is to an intrinsic that may stay as it is. */
  #call(target: string | undefined, instruction: string): boolean {
    const assembly = /^call (.*?) asm [a-z ]*"([^"]*)"/.exec(instruction);
    if (assembly) {
      if (assembly[2].trim() === "" && target === undefined) return true;
      instruction = `call ${assembly[1]} @${ASSEMBLY}()`;
    }
    const call = parseSignature(instruction);
    if (call.callee.startsWith("@llvm.")) return this.#intrinsic(call);
    if (call.callee === "@__qsafe_rest") {
      this.#writer.locateRest(target!, Number(call.operands[0].value));
      return true;
    }
    const isDirect = call.callee.startsWith("@") && this.#file.isCFunction(call.callee.slice(1));
    for (const operand of call.operands) {
      const struct = byValueType(operand);
      if (struct) this.#bulkAccess("read", operand, this.#sizeOf(struct));
      else this.#noteStruct(operand);
    }
    if (call.operands.length > 0) this.#checkProcedureCall(call);
    const isExternal = !isDirect && call.callee.startsWith("@");
    this.#writer.call(
      target,
      call,
      isDirect,
      isExternal ? this.#callSite(call) : this.#siteNumber(),
    );
    return true;
  }

  /** The site of a call that leaves the file. It is named after what the first pointer leads to. */
  #callSite({ callee, operands }: Signature): string {
    const subject = operands.find(({ type }) => type === "ptr");
    const name = subject && this.#addresses.name(subject.value, false)?.replace(/^\*/, "");
    const words = operands.map((_, at) =>
      argumentWords(operands.slice(0, at + 1), this.#file.unit.layout) - 1
    );
    const outputs = operands.flatMap(({ value }, at) => {
      const type = this.#addresses.scalarAt(value);
      if (type === undefined) return [];
      return {
        argument: at + 1,
        word: words[at],
        size: +this.#sizeOf(type),
        isPointer: type === "ptr",
      };
    });
    const functions = words.filter((_, at) => operands[at].type === "ptr");
    return this.#siteNumber(name, { callee: sourceName(callee.slice(1)), outputs, functions });
  }

  #intrinsic({ callee, operands: [first, second, third] }: Signature): boolean {
    if (callee.endsWith("trap")) this.#hook("mark");
    if (!callee.startsWith("@llvm.mem")) return false;
    const size = this.#writer.nearest(third.type, third.value);
    const copies = /^@llvm\.mem(cpy|move)/.test(callee);
    if (copies) this.#bulkAccess("read", second, size);
    this.#bulkAccess("write", first, size);
    if (copies) {
      this.#writer.add(
        `call void @qs.copy(ptr ${first.value}, ptr ${second.value}, i32 ${size})`,
      );
    }
    return false;
  }

  /** A put or service procedure that is called through a qinit must be the module's own. */
  #checkProcedureCall({ callee, operands: [queue] }: Signature): void {
    if (!callee.startsWith("%")) return;
    if (!/^\*qinit\.qi_(put|srv)p$/.test(this.#addresses.name(callee, true) ?? "")) return;
    this.#call(undefined, `call void @${DIRECT_CALL}(${queue.type} ${queue.value})`);
  }

  #bulkAccess(hook: string, { value: address, attributes }: Operand, size: string): void {
    const alignment = alignmentIn(attributes.join(" "));
    this.#access(hook, { address, size, alignment, isScalar: false });
  }

  #access(hook: string, { address, size, alignment, isScalar }: Access): void {
    if (isScalar) this.#checkIndex(address);
    // The kernel needs to know which bytes of a frame have been set.
    const setsFrame = hook === "write" && this.#file.flow && this.#addresses.isInFrame(address);
    if (this.#addresses.isPrivate(address) && !setsFrame) return;
    const site = this.#siteNumber(this.#addresses.name(address, isScalar));
    // A byte of a structure is said to be as aligned as its place there, but needs no alignment.
    const needed = Math.min(
      alignment,
      this.#file.alignment,
      Number(size) & -Number(size) || this.#file.alignment,
    );
    this.#writer.add(
      `call void @qs.${hook}(ptr ${address}, i32 ${size}, i32 ${site}, i32 ${needed})`,
    );
  }

  /**
   * Where the address of a member is handed on, the host is told the type of the memory around it.
   * A report can then name the member, though the line that touches it says only `*p`.
   */
  #noteStruct({ type, value }: Operand): void {
    const container = type === "ptr" && this.#probes && this.#addresses.container(value);
    if (!container) return;
    const site = this.#siteNumber(container.struct);
    this.#writer.add(`call void @qs.struct(ptr ${container.pointer}, i32 ${site})`);
  }

  /** Variables have no guard bytes round them, so an index into one is checked against its type. */
  #checkIndex(address: string): void {
    const element = this.#addresses.element(address);
    if (!element || Number(element.index) < element.length && element.index[0] !== "-") return;
    const site = this.#siteNumber(this.#addresses.name(element.array, false));
    const index = this.#writer.nearest(element.type, element.index);
    this.#writer.add(
      `call void @qs.index(i32 ${index}, i32 ${element.length}, i32 ${site})`,
    );
  }

  /** The bytes that a load or store of a type touches. */
  #sizeOf(type: string): string {
    return String(
      type[0] === "i" ? Math.ceil(bitsOf(type)! / 8) : this.#file.unit.layout.of(type).size,
    );
  }

  #hook(name: string): void {
    this.#writer.add(`call void @qs.${name}(i32 ${this.#siteNumber()})`);
  }

  #siteNumber(name?: string, call?: CallDetails): string {
    if (!this.#sites) return "%qs.site";
    return this.#writer.compute(
      `add i32 %qs.sites, ${this.#sites.number(this.#site!, name, call)}`,
    );
  }
}
