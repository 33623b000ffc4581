/**
 * Writes the IR for the one calling convention that image.ts describes. Arguments lie in memory
 * as `va_arg` expects them: at least 4 bytes each, aligned to their size.
 *
 * @module
 */
import type { Operand, Signature } from "./ir.ts";
import { MIN_ARGUMENT_BYTES } from "./support.ts";

/** The size of any type, as a constant expression. */
export function sizeOf(type: string): string {
  const bits = /^i(\d+)$/.exec(type)?.[1];
  if (type === "ptr") return "4";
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

  /**
   * Starts the function with this number in its file, and takes each parameter from the caller's
   * arguments. `%qs.sites` is then the number that its first site has in this call.
   */
  receive(index: number): void {
    this.add(`%qs.sites = call i32 @qs.start(ptr %qs.out, i32 ${index}, i32 %qs.site)`);
    const { offsets } = layOut(this.#signature.operands);
    for (const [index, operand] of this.#signature.operands.entries()) {
      const slot = this.#slot("%qs.in", offsets[index]);
      const struct = byValueType(operand);
      if (struct) {
        const original = this.compute(`load ptr, ptr ${slot}`);
        this.add(`${operand.value} = alloca ${struct}, align 8`);
        const copy = `ptr ${operand.value}, ptr ${original}, i32 ${sizeOf(struct)}`;
        this.add(`call void @qs.copy(${copy})`);
        this.add(`call void @llvm.memcpy.p0.p0.i32(${copy}, i1 false)`);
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

  /** The low 32 bits of an integer or a pointer, with zeros above a narrow one. */
  word(type: string, value: string): string {
    if (type === "i32") return value;
    if (value === "null") return "0";
    const cast = type === "ptr" ? "ptrtoint" : Number(type.slice(1)) < 32 ? "zext" : "trunc";
    return this.compute(`${cast} ${type} ${value} to i32`);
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

  /** The whole function. What is allocated first lies highest, so `%qs.out` is where its locals end. */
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

/** How many words some arguments take. */
export function argumentWords(operands: readonly Operand[]): number {
  return layOut(operands).end / 4;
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
