import type { CSite } from "../wasm/image.ts";
import { Addresses } from "./addresses.ts";
import { byValueType, FunctionWriter, sizeOf } from "./convention.ts";
import {
  debugIdOf,
  type IrFunction,
  type Operand,
  parseOperand,
  parseSignature,
  type Signature,
  splitOutside,
  withoutMetadata,
} from "./ir.ts";
import type { SiteTable, Unit } from "./unit.ts";

/** The routine that stands in for assembly code, which cannot be run. */
export const ASSEMBLY = "__asm__";
/** The routine that gives the address of Solaris's `q_stream`, which this kernel's queues lack. */
const STREAM_OF = "__qsafe_stream_of";
const DIRECT_CALL = "__qsafe_direct_call";
/** The routines that rewritten code may call though the source never named them. */
export const ADDED_ROUTINES: readonly string[] = [ASSEMBLY, STREAM_OF, DIRECT_CALL];

/** Kernel routines that work on one lock or word. The site of a call is named after that. */
const NAMES_ITS_SUBJECT = /^@(mutex_|rw_|atomic_|fetch_and_|bzero|\w*(lock|LOCK))/;

/**
 * Rewrites one function so that the host hears of every access that may be shared, every loop and
 * every instruction that may trap, each with its site, and so that calls follow one convention.
 */
export class Instrumenter {
  readonly #unit: Unit;
  readonly #function: IrFunction;
  readonly #sites: SiteTable;
  readonly #isCFunction: (name: string) => boolean;
  readonly #writer: FunctionWriter;
  readonly #addresses: Addresses;
  readonly #labels = new Set<string>();
  #hasSeveralReturns = false;
  /** The line being rewritten. Code from qsafe's headers has none, and takes its caller's. */
  #site: CSite | undefined;

  constructor(
    unit: Unit,
    irFunction: IrFunction,
    sites: SiteTable,
    isCFunction: (name: string) => boolean,
  ) {
    this.#unit = unit;
    this.#function = irFunction;
    this.#sites = sites;
    this.#isCFunction = isCFunction;
    this.#writer = new FunctionWriter(irFunction.signature);
    this.#addresses = new Addresses(unit);
    this.#site = unit.site(irFunction.debugId);
  }

  /** The lines of the new function. */
  rewrite(): string[] {
    this.#writer.receive(this.#siteNumber());
    for (const line of this.#function.body.slice(1)) {
      const label = /^([^\s;]+):/.exec(line)?.[1];
      const text = line.trim();
      if (label) {
        this.#labels.add(`%${label}`);
        this.#writer.add(`${label}:`);
      } else if (text !== "" && !text.startsWith("#dbg_")) {
        this.#site = this.#unit.site(debugIdOf(text)) ?? this.#site;
        this.#instruction(withoutMetadata(text));
      }
    }
    return this.#writer.finish();
  }

  #instruction(line: string): void {
    const [, target, instruction, opcode, rest] =
      /^(?:(%(?:"[^"]*"|\S+)) = )?(?:(?:no|must)?tail )?((\S+) ?(.*))$/.exec(line)!;
    if (target) this.#addresses.define(target, instruction);
    const queue = /^%q_stream\d* = getelementptr .*%struct\.queue, (ptr .*), i32 0,/.exec(line)
      ?.[1];
    if (queue) return this.#instruction(`${target} = call ptr @${STREAM_OF}(${queue})`);
    // What is wrong when a routine returns is reported at the `return` that it took.
    const returns = opcode === "ret" ? !this.#hasSeveralReturns : rest.includes(", ptr %retval,");
    if (returns && opcode !== "load") this.#hook("mark");
    if (opcode === "ret") return this.#writer.return(parseOperand(rest));
    if (opcode === "call" && this.#call(target, instruction)) return;
    this.#before(opcode, rest);
    this.#writer.add(line);
    if (opcode === "alloca") this.#afterAlloca(target, rest);
  }

  #before(opcode: string, rest: string): void {
    const operands = (): Operand[] =>
      splitOutside(rest.replace(/^((atomic|volatile|weak) )*/, ""), ",").map(parseOperand);
    if (opcode === "load" || opcode === "store") {
      const [{ type }, address] = operands();
      const hook = rest.startsWith("atomic ") ? "atomic" : opcode === "load" ? "read" : "write";
      this.#access(
        hook,
        address.value.replace(/ (syncscope\S+ )?[a-z_]+$/, ""),
        sizeOf(type),
        true,
      );
    } else if (opcode === "atomicrmw" || opcode === "cmpxchg") {
      const [address, { type }] = splitOutside(rest.slice(rest.indexOf("ptr ")), ",")
        .map(parseOperand);
      this.#access("atomic", address.value, sizeOf(type), true);
    } else if (opcode === "br" || opcode === "indirectbr") {
      if (rest.match(/%[^\s,\]]+/g)?.some((label) => this.#labels.has(label))) this.#hook("loop");
    } else if (/^([su](div|rem)|unreachable)$/.test(opcode)) {
      this.#hook("mark");
    }
  }

  #afterAlloca(target: string, rest: string): void {
    const [type, count] = splitOutside(rest, ",");
    // A function that falls off its end returns 0, as `main` must, whatever the stack held.
    if (target === "%retval") {
      this.#hasSeveralReturns = true;
      this.#writer.add(`store ${type} zeroinitializer, ptr ${target}`);
    }
    if (!count.startsWith("align")) this.#writer.checkStack(this.#siteNumber());
  }

  /** Rewrites a call, unless it is to an intrinsic that may stay as it is. */
  #call(target: string | undefined, instruction: string): boolean {
    const assembly = /^call (.*?) asm [a-z ]*"([^"]*)"/.exec(instruction);
    if (assembly) {
      if (assembly[2].trim() === "" && target === undefined) return true;
      instruction = `call ${assembly[1]} @${ASSEMBLY}()`;
    }
    const call = parseSignature(instruction);
    const [first, second, third] = call.operands.map(({ value }) => value);
    if (call.callee.startsWith("@llvm.va_start")) {
      this.#writer.startVariadic(first);
      return true;
    }
    if (call.callee === "@__qsafe_last_parameter") {
      this.#writer.locateLastParameter(target!);
      return true;
    }
    if (call.callee.startsWith("@llvm.")) {
      if (/^@llvm\.mem(cpy|move)/.test(call.callee)) this.#access("read", second, third, false);
      if (call.callee.startsWith("@llvm.mem")) this.#access("write", first, third, false);
      if (call.callee.endsWith("trap")) this.#hook("mark");
      return false;
    }
    for (const operand of call.operands) {
      const struct = byValueType(operand);
      if (struct) this.#access("read", operand.value, sizeOf(struct), false);
    }
    if (first !== undefined) this.#checkProcedureCall(call);
    const isDirect = call.callee.startsWith("@") && this.#isCFunction(call.callee.slice(1));
    const subject = isDirect || !NAMES_ITS_SUBJECT.test(call.callee)
      ? undefined
      : call.operands.find(({ type }) => type === "ptr");
    const name = subject && this.#addresses.name(subject.value, false)?.replace(/^\*/, "");
    this.#writer.call(target, call, isDirect, this.#siteNumber(name));
    return true;
  }

  /** A put or service procedure that is called through a qinit must be the module's own. */
  #checkProcedureCall({ callee, operands: [queue] }: Signature): void {
    if (!/^\*qinit\.qi_(put|srv)p$/.test(this.#addresses.name(callee, true) ?? "")) return;
    this.#call(undefined, `call void @${DIRECT_CALL}(${queue.type} ${queue.value})`);
  }

  #access(hook: string, address: string, size: string, isScalar: boolean): void {
    if (isScalar) this.#checkIndex(address);
    if (this.#addresses.isPrivate(address)) return;
    const site = this.#siteNumber(this.#addresses.name(address, isScalar));
    this.#writer.add(`call void @qs.${hook}(ptr ${address}, i32 ${size}, i32 ${site})`);
  }

  /** Variables have no guard bytes round them, so an index into one is checked against its type. */
  #checkIndex(address: string): void {
    const element = this.#addresses.element(address);
    if (!element || Number(element.index) < element.length && element.index[0] !== "-") return;
    const site = this.#siteNumber(this.#addresses.name(element.array, false));
    this.#writer.add(
      `call void @qs.index(i32 ${element.index}, i32 ${element.length}, i32 ${site})`,
    );
  }

  #hook(name: string): void {
    this.#writer.add(`call void @qs.${name}(i32 ${this.#siteNumber()})`);
  }

  #siteNumber(name?: string): string {
    return this.#site ? String(this.#sites.number(this.#site, name)) : "%qs.site";
  }
}
