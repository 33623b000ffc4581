/**
 * Writes the IR for the one calling convention that image.ts describes. Arguments lie in memory, in the
 * machine's byte order, and each takes a whole number of its words.
 *
 * @module
 */
import { FRAME_LINK_BYTES, GIVES_POINTER } from "../wasm/image.ts";
import { bitsOf, type DataLayout, isAggregate } from "./data_layout.ts";
import type { Operand, Signature } from "./ir.ts";
import { type Lowering, withConstants } from "./lowering.ts";
import { MIN_ARGUMENT_BYTES } from "./support.ts";

/** The type of a structure passed by value, which travels as its address. */
export function byValueType({ attributes }: Operand): string | undefined {
  return attributes.find((attribute) => attribute.startsWith("byval("))?.slice(6, -1);
}

/** The offset of each argument, and then that of their end. */
function offsetsOf(operands: readonly Operand[], layout: DataLayout): number[] {
  const { pointerBytes } = layout;
  let end = 0;
  const ends = operands.map(({ type }) =>
    end += Math.ceil(layout.of(type).size / pointerBytes) * pointerBytes
  );
  return [0, ...ends];
}

/** How many words some arguments take. */
export function argumentWords(operands: readonly Operand[], layout: DataLayout): number {
  return offsetsOf(operands, layout).at(-1)! / layout.pointerBytes;
}

/** Collects the rewritten body of one function. */
export class FunctionWriter {
  readonly #signature: Signature;
  readonly #lowering: Lowering;
  readonly #layout: DataLayout;
  /** The type of a machine word. */
  readonly #word: string;
  #temporaries = 0;
  /** How far below `%qs.out` each variable of a fixed size starts, and how far they go. */
  readonly places: Map<string, number> = new Map();
  #frameBytes = FRAME_LINK_BYTES;
  #argumentBytes = MIN_ARGUMENT_BYTES;

  constructor(signature: Signature, lowering: Lowering) {
    [this.#signature, this.#lowering, this.#layout] = [signature, lowering, lowering.layout];
    this.#word = `i${8 * this.#layout.pointerBytes}`;
  }

  /** Adds a line of IR for the simulated machine. */
  add(line: string): void {
    this.#lowering.add(line);
  }

  /** Adds an instruction, and returns its value. */
  compute(instruction: string): string {
    const value = `%qs.${this.#temporaries++}`;
    this.add(`${value} = ${instruction}`);
    return value;
  }

  /** Gives a variable its place in the frame. */
  allocate(target: string, size: number, alignment: number): void {
    this.#frameBytes = Math.ceil((this.#frameBytes + size) / alignment) * alignment;
    this.places.set(target, this.#frameBytes);
    this.add(`${target} = getelementptr i8, ptr %qs.out, i32 ${-this.#frameBytes}`);
  }

  /** An integer as one of another width. */
  #resize(value: string, from: string, to: string, isSigned: boolean = false): string {
    if (from === to) return value;
    const cast = bitsOf(from)! > bitsOf(to)! ? "trunc" : isSigned ? "sext" : "zext";
    return this.compute(`${cast} ${from} ${value} to ${to}`);
  }

  /** The type that an argument travels as. A narrow integer fills its words. */
  #carrier(type: string): string {
    return type[0] === "i" ? `i${8 * offsetsOf([{ type } as Operand], this.#layout)[1]}` : type;
  }

  /**
   * Starts the function with this number in its file, and takes each parameter from the caller's
   * arguments. `%qs.sites` is then the number that its first site has in this call.
   */
  receive(index: number): void {
    this.add(`%qs.sites = call i32 @qs.start(ptr %qs.out, i32 ${index}, i32 %qs.site)`);
    const offsets = offsetsOf(this.#signature.operands, this.#layout);
    for (const [index, operand] of this.#signature.operands.entries()) {
      const { type, value } = operand;
      const [slot, struct] = [this.#slot("%qs.in", offsets[index]), byValueType(operand)];
      const load = `load ${this.#carrier(type)}, ptr ${slot}`;
      if (struct) {
        const original = this.compute(load);
        this.allocate(value, this.#layout.of(struct).size, 8);
        const copy = `ptr ${value}, ptr ${original}, i32 ${this.#layout.of(struct).size}`;
        this.add(`call void @qs.copy(${copy})`);
        this.add(`call void @llvm.memcpy.p0.p0.i32(${copy}, i1 false)`);
      } else if (this.#carrier(type) === type) this.add(`${value} = ${load}`);
      else this.add(`${value} = trunc ${this.#carrier(type)} ${this.compute(load)} to ${type}`);
    }
  }

  /** Gives the address of the arguments that follow the named parameters, or of the last few of those. */
  locateRest(target: string, back: number): void {
    const offset = offsetsOf(this.#signature.operands, this.#layout).at(-1 - back) ?? 0;
    this.add(`${target} = getelementptr i8, ptr %qs.in, i32 ${offset}`);
  }

  /** Makes a call, directly if the callee is known to be a C function. */
  call(target: string | undefined, call: Signature, isDirect: boolean, site: string): void {
    const { operands, callee, result: type } = call;
    const offsets = offsetsOf(operands, this.#layout);
    this.#argumentBytes = Math.max(this.#argumentBytes, offsets.at(-1)!);
    let pointers = type === "ptr" ? GIVES_POINTER : 0;
    for (const [index, { type, value, attributes }] of operands.entries()) {
      const isSigned = attributes.includes("signext") ||
        (type === "i32" && !attributes.includes("zeroext"));
      const word = this.#resize(value, type, this.#carrier(type), isSigned);
      this.add(
        `store ${this.#carrier(type)} ${word}, ptr ${this.#slot("%qs.out", offsets[index])}`,
      );
      if (type === "ptr") pointers |= 1 << index & GIVES_POINTER - 1;
    }
    const lower = this.compute(
      isDirect
        ? `call i32 ${callee}(ptr %qs.out, i32 ${site})`
        : `call i32 @qs.call(ptr ${callee}, ptr %qs.out, i32 ${site}, i32 ${pointers})`,
    );
    if (target === undefined) return;
    const integer = this.#integerFor(type);
    if (integer === undefined) return this.add(`${target} = load ${type}, ptr %qs.out`);
    let value = this.#resize(lower, "i32", integer);
    if (bitsOf(integer)! > 32) {
      const upper = this.#resize(this.#lowering.rawValue("load i32, ptr %qs.out"), "i32", integer);
      value = this.compute(
        `or ${integer} ${value}, ${this.compute(`shl ${integer} ${upper}, 32`)}`,
      );
    }
    this.add(
      `${target} = ${type === "ptr" ? "inttoptr" : "bitcast"} ${integer} ${value} to ${type}`,
    );
  }

  /** The integer that a result travels as, unless it is too large and takes the place of the arguments. */
  #integerFor(type: string): string | undefined {
    if (type === "ptr") return this.#word;
    return isAggregate(type) || bitsOf(type)! > 64 ? undefined : `i${bitsOf(type)}`;
  }

  /** The low 32 bits of an integer, with zeros above a narrow one; or the address in a pointer. */
  word(type: string, value: string): string {
    if (value === "null") return "0";
    if (type !== "ptr") return this.#resize(value, type, "i32");
    return this.#lowering.rawValue(`ptrtoint ptr ${withConstants(value, this.#layout)} to i32`);
  }

  /** The 32-bit number that is nearest to an index or a size. */
  nearest(type: string, value: string): string {
    if (type !== "i64") return this.word(type, value);
    if (/^\d{1,9}$/.test(value)) return value;
    const capped = this.compute(`call i64 @llvm.smin.i64(i64 ${value}, i64 ${2 ** 31 - 1})`);
    return this.word(
      type,
      this.compute(`call i64 @llvm.smax.i64(i64 ${capped}, i64 ${-(2 ** 31)})`),
    );
  }

  /** Returns a value, or nothing. */
  return({ type, value }: Operand): void {
    const integer = type === "void" ? undefined : this.#integerFor(type);
    if (integer === undefined) {
      if (type !== "void") this.add(`store ${type} ${value}, ptr %qs.in`);
      return this.add("ret i32 0");
    }
    const bits = this.compute(
      `${type === "ptr" ? "ptrtoint" : "bitcast"} ${type} ${value} to ${integer}`,
    );
    const isSigned = this.#signature.isSigned || type === "i32";
    // A caller that has no prototype, or a wrong one, may take an int for a long.
    if (bitsOf(integer)! > 32 || this.#word === "i64") {
      const upper = this.compute(`lshr i64 ${this.#resize(bits, integer, "i64", isSigned)}, 32`);
      this.#lowering.raw(`store i32 ${this.#resize(upper, "i64", "i32")}, ptr %qs.in`);
    }
    this.add(`ret i32 ${this.#resize(bits, integer, "i32", isSigned)}`);
  }

  /** The whole function. `%qs.out` is where its locals end. */
  finish(): string[] {
    const below = Math.ceil(this.#frameBytes / 16) * 16;
    return [
      `define protected i32 ${this.#signature.callee}(ptr %qs.in, i32 %qs.site) #0 {`,
      "entry:",
      `%qs.frame = alloca [${below + this.#argumentBytes} x i8], align 16`,
      `%qs.out = getelementptr i8, ptr %qs.frame, i32 ${below}`,
      ...this.#lowering.take(),
      "}",
    ];
  }

  #slot(base: string, offset: number): string {
    return offset === 0 ? base : this.compute(`getelementptr i8, ptr ${base}, i32 ${offset}`);
  }
}
