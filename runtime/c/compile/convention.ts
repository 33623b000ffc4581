/**
 * Writes the IR for the one calling convention that image.ts describes. Arguments lie in memory
 * as `va_arg` expects them: at least 4 bytes each, aligned to their size.
 *
 * @module
 */
import { FIRST_EXTERNAL, MAY_SLEEP } from "../wasm/image.ts";
import type { Operand, Signature } from "./ir.ts";

/** A caller that passes too few arguments leaves zeros for the rest, up to this size. */
const MIN_ARGUMENT_BYTES = 64;

/** The arguments that the host can pass to a C function. */
const ENTRY_WORDS = [0, 1, 2, 3, 4, 5];

function storeEntryWord(index: number): string {
  return `%slot${index} = getelementptr i32, ptr %arguments, i32 ${index}
  store i32 %word${index}, ptr %slot${index}`;
}

/** The host's hooks, and the routine behind every call that is not to a known C function. */
export const SUPPORT = `
declare void @qs.enter(ptr, i32)
declare void @qs.mark(i32)
declare void @qs.loop(i32)
declare void @qs.read(ptr, i32, i32)
declare void @qs.write(ptr, i32, i32)
declare void @qs.atomic(ptr, i32, i32)
declare void @qs.index(i32, i32, i32)
declare i32 @qs.host(ptr, ptr, i32)
declare i32 @qs.pending()
declare i32 @qs.wait()
declare void @qs.resume(i32)
define internal i32 @qs.call(ptr %routine, ptr %arguments, i32 %site) #0 {
entry:
  %number = ptrtoint ptr %routine to i32
  %slot = sub i32 %number, 1
  %inTable = icmp ult i32 %slot, ${FIRST_EXTERNAL - 1}
  br i1 %inTable, label %table, label %host
table:
  call void @qs.mark(i32 %site)
  %direct = call i32 %routine(ptr %arguments, i32 %site)
  ret i32 %direct
host:
  %result = call i32 @qs.host(ptr %routine, ptr %arguments, i32 %site)
  %maySleep = icmp eq i32 %result, ${MAY_SLEEP}
  br i1 %maySleep, label %ask, label %done
ask:
  %pending = call i32 @qs.pending()
  %sleeps = icmp ne i32 %pending, 0
  br i1 %sleeps, label %sleep, label %done
sleep:
  %late = call i32 @qs.wait()
  call void @qs.resume(i32 %pending)
  ret i32 %late
done:
  ret i32 %result
}
attributes #0 = { noinline nounwind optnone "target-features"="+atomics,+bulk-memory,+mutable-globals,+sign-ext" }
`;

/** The host's way in, which one file of each image has. */
export const INVOKE = `
define protected i32 @qs.invoke(ptr %routine, i32 %site, ${
  ENTRY_WORDS.map((index) => `i32 %word${index}`)
}) #0 {
entry:
  %arguments = alloca [${MIN_ARGUMENT_BYTES} x i8], align 16
  %stack = call ptr @llvm.stacksave.p0()
  call void @qs.enter(ptr %stack, i32 %site)
  call void @llvm.memset.p0.i32(ptr %arguments, i8 0, i32 ${MIN_ARGUMENT_BYTES}, i1 false)
  ${ENTRY_WORDS.map(storeEntryWord).join("\n")}
  %result = call i32 @qs.call(ptr %routine, ptr %arguments, i32 %site)
  ret i32 %result
}
`;

/** The size of any type, as a constant expression. */
export function sizeOf(type: string): string {
  const bits = /^i(\d+)$/.exec(type)?.[1];
  if (bits) return String(Math.ceil(Number(bits) / 8));
  return `ptrtoint (ptr getelementptr (${type}, ptr null, i32 1) to i32)`;
}

/** The type of a structure passed by value, which travels as its address. */
export function byValueType({ attributes }: Operand): string | undefined {
  return attributes.find((attribute) => attribute.startsWith("byval("))?.slice(6, -1);
}

/** Collects the rewritten body of one function. */
export class FunctionWriter {
  readonly #signature: Signature;
  readonly #lines: string[] = [];
  #temporaries = 0;
  #argumentBytes = MIN_ARGUMENT_BYTES;

  constructor(signature: Signature) {
    this.#signature = signature;
  }

  /** Adds a line as it is. */
  add(line: string): void {
    this.#lines.push(line);
  }

  /** Adds an instruction, and returns its value. */
  compute(instruction: string): string {
    const value = `%qs.${this.#temporaries++}`;
    this.add(`${value} = ${instruction}`);
    return value;
  }

  /** Has the host check the stack, which must come before anything is stored on it. */
  checkStack(site: string): void {
    this.add(
      `call void @qs.enter(ptr ${this.compute("call ptr @llvm.stacksave.p0()")}, i32 ${site})`,
    );
  }

  /** Starts the function: takes each parameter from the caller's arguments. */
  receive(site: string): void {
    this.checkStack(site);
    this.add(
      `call void @llvm.memset.p0.i32(ptr %qs.out, i8 0, i32 ${MIN_ARGUMENT_BYTES}, i1 false)`,
    );
    const { offsets } = layOut(this.#signature.operands);
    for (const [index, operand] of this.#signature.operands.entries()) {
      const slot = this.#slot("%qs.in", offsets[index]);
      const struct = byValueType(operand);
      if (struct) {
        const original = this.compute(`load ptr, ptr ${slot}`);
        this.add(`${operand.value} = alloca ${struct}, align 8`);
        this.add(
          `call void @llvm.memcpy.p0.p0.i32(ptr ${operand.value}, ptr ${original}, ` +
            `i32 ${sizeOf(struct)}, i1 false)`,
        );
      } else this.add(`${operand.value} = load ${operand.type}, ptr ${slot}`);
    }
  }

  /** Points a `va_list` past the named parameters. */
  startVariadic(list: string): void {
    const { end } = layOut(this.#signature.operands);
    this.add(`store ptr ${this.#slot("%qs.in", end)}, ptr ${list}`);
  }

  /** Gives the address that <varargs.h> starts from. */
  locateLastParameter(target: string): void {
    const offset = layOut(this.#signature.operands).offsets.at(-1) ?? 0;
    this.add(`${target} = getelementptr i8, ptr %qs.in, i32 ${offset}`);
  }

  /** Makes a call, directly if the callee is known to be a C function. */
  call(target: string | undefined, call: Signature, isDirect: boolean, site: string): void {
    const { offsets, end } = layOut(call.operands);
    this.#argumentBytes = Math.max(this.#argumentBytes, end);
    for (const [index, { type, value, attributes }] of call.operands.entries()) {
      const word = isNarrow(type)
        ? `i32 ${this.#widen(type, value, attributes.includes("signext"))}`
        : `${type} ${value}`;
      this.add(`store ${word}, ptr ${this.#slot("%qs.out", offsets[index])}`);
    }
    const result = this.compute(
      isDirect
        ? `call i32 ${call.callee}(ptr %qs.out, i32 ${site})`
        : `call i32 @qs.call(ptr ${call.callee}, ptr %qs.out, i32 ${site})`,
    );
    if (target === undefined) return;
    if (isWide(call.result)) {
      // The low word is always right, even if the callee returns only 32 bits.
      this.add(`store i32 ${result}, ptr %qs.out`);
      this.add(`${target} = load ${call.result}, ptr %qs.out`);
    } else {
      const cast = call.result === "ptr" ? "inttoptr" : isNarrow(call.result) ? "trunc" : "bitcast";
      this.add(`${target} = ${cast} i32 ${result} to ${call.result}`);
    }
  }

  /** Returns a value, or nothing. */
  return({ type, value }: Operand): void {
    let word = "0";
    if (isWide(type)) {
      this.add(`store ${type} ${value}, ptr %qs.in`);
      word = this.compute("load i32, ptr %qs.in");
    } else if (isNarrow(type)) word = this.#widen(type, value, this.#signature.isSigned);
    else if (type !== "void") {
      word = this.compute(`${type === "ptr" ? "ptrtoint" : "bitcast"} ${type} ${value} to i32`);
    }
    this.add(`ret i32 ${word}`);
  }

  /** The whole function. */
  finish(): string[] {
    return [
      `define protected i32 ${this.#signature.callee}(ptr %qs.in, i32 %qs.site) #0 {`,
      "entry:",
      `%qs.out = alloca [${this.#argumentBytes} x i8], align 16`,
      ...this.#lines,
      "}",
    ];
  }

  #slot(base: string, offset: number): string {
    return offset === 0 ? base : this.compute(`getelementptr i8, ptr ${base}, i32 ${offset}`);
  }

  #widen(type: string, value: string, isSigned: boolean): string {
    return this.compute(`${isSigned ? "sext" : "zext"} ${type} ${value} to i32`);
  }
}

function isNarrow(type: string): boolean {
  return /^i(1|8|16)$/.test(type);
}

function isWide(type: string): boolean {
  return !isNarrow(type) && !["void", "i32", "ptr", "float"].includes(type);
}

function layOut(operands: readonly Operand[]): { offsets: number[]; end: number } {
  let end = 0;
  const offsets = operands.map(({ type }) => {
    const size = !isWide(type) ? 4 : type === "i64" || type === "double" ? 8 : 16;
    end = Math.ceil(end / size) * size + size;
    return end - size;
  });
  return { offsets, end };
}
