/**
 * Turning IR for the simulated machine into IR for 32-bit WebAssembly. A pointer in a register is always
 * a 32-bit address. It is widened, and each number's bytes are put in order, on the way to memory. A
 * structure in a register stays as it is in memory.
 *
 * @module
 */
import { POINTERS, UPPER_HALF } from "../../../cpu/words.ts";
import { bitsOf, type DataLayout, isAggregate } from "./data_layout.ts";
import { parseOperand, splitOutside } from "./ir.ts";

const { start: START, end: END, cut: CUT } = POINTERS;
const UPPER = BigInt(UPPER_HALF) << 32n;

/** The conversions that cpu/words.ts describes. */
const WIDE_POINTERS = `
define internal i64 @qs.widen(ptr %pointer) #0 {
  %address = ptrtoint ptr %pointer to i32
  %offset = sub i32 %address, ${START}
  %isGood = icmp ult i32 %offset, ${END - START}
  %fromCut = sub i32 %offset, ${CUT}
  %isCut = icmp ult i32 %fromCut, ${END - START}
  %uncut = sub i32 %address, ${CUT}
  %lower = select i1 %isCut, i32 %uncut, i32 %address
  %plain = sext i32 %lower to i64
  %upper = select i1 %isGood, i64 ${UPPER}, i64 0
  %wide = or i64 %plain, %upper
  ret i64 %wide
}
define internal ptr @qs.narrow(i64 %wide) #0 {
  %lower = trunc i64 %wide to i32
  %upper = and i64 %wide, -4294967296
  %isGood = icmp eq i64 %upper, ${UPPER}
  %isBeyond = icmp uge i32 %lower, ${END}
  %isSmall = icmp ult i64 %wide, ${START}
  %either = or i1 %isGood, %isBeyond
  %isWhole = or i1 %either, %isSmall
  %cut = add i32 %lower, ${CUT}
  %address = select i1 %isWhole, i32 %lower, i32 %cut
  %pointer = inttoptr i32 %address to ptr
  ret ptr %pointer
}`;

const STEP = /\bgetelementptr (?:(?:inbounds|nuw|nusw) )*\(?/g;
const ACCESS = /^(?:(\S+) = )?(load|store) ((?:(?:atomic|volatile) )*)(.*)/;
const OTHER = /^(\S+) = (ptrtoint|inttoptr|extractvalue|atomicrmw|cmpxchg) (.*)/;

/** Some IR, with the types that its `getelementptr`s step through as they are in memory. */
export function withConstants(text: string, layout: DataLayout): string {
  for (
    const { 0: lead, index } of text.includes("getelementptr")
      ? [...text.matchAll(STEP)].reverse()
      : []
  ) {
    const rest = text.slice(index + lead.length);
    const [type] = splitOutside(rest, ",");
    text = text.slice(0, index + lead.length) + layout.inMemory(type) + rest.slice(type.length);
  }
  return text;
}

/** Lowers the instructions of one file. */
export class Lowering {
  readonly layout: DataLayout;
  /** The definitions of the routines that the lowered code calls, by name. */
  readonly helpers: Map<string, string> = new Map();
  readonly #isWide: boolean;
  readonly #hasUpperHalf: (name: string) => boolean;
  /** The structures that the present function holds in registers. */
  readonly #images = new Set<string>();
  #lines: string[] = [];
  #count = 0;

  /** `hasUpperHalf` tells the global names whose addresses do. */
  constructor(layout: DataLayout, hasUpperHalf: (name: string) => boolean) {
    [this.layout, this.#hasUpperHalf] = [layout, hasUpperHalf];
    this.#isWide = layout.pointerBytes === 8;
    if (this.#isWide) this.helpers.set("wide", WIDE_POINTERS);
  }

  /** Adds an instruction that needs no lowering. */
  raw(line: string): void {
    this.#lines.push(line);
  }

  /** The same, for one that has a value. */
  rawValue(instruction: string, target: string = `%qs.r${this.#count++}`): string {
    this.raw(`${target} = ${instruction}`);
    return target;
  }

  /** The lines of the function that has just ended. */
  take(): string[] {
    this.#images.clear();
    return this.#lines.splice(0);
  }

  /** The type that a number or pointer is loaded and stored as. */
  #cell(type: string): string {
    if (type === "ptr" && (this.#isWide || this.layout.isBigEndian)) {
      return `i${8 * this.layout.pointerBytes}`;
    }
    return this.layout.isBigEndian && bitsOf(type)! > 8 ? `i${bitsOf(type)}` : type;
  }

  #swapped(type: string, value: string): string {
    const bits = bitsOf(type)!;
    if (!this.layout.isBigEndian || !(bits > 8)) return value;
    if (bits % 16 === 0) return this.rawValue(`call ${type} @llvm.bswap.${type}(${type} ${value})`);
    const even = `i${bits + 8}`;
    const swapped = this.#swapped(even, this.rawValue(`zext ${type} ${value} to ${even}`));
    return this.rawValue(`trunc ${even} ${this.rawValue(`lshr ${even} ${swapped}, 8`)} to ${type}`);
  }

  #encode(type: string, value: string): string {
    const cell = this.#cell(type);
    if (type === "ptr" && this.#isWide) value = this.rawValue(`call i64 @qs.widen(ptr ${value})`);
    else if (cell !== type) {
      value = this.rawValue(
        `${type === "ptr" ? "ptrtoint" : "bitcast"} ${type} ${value} to ${cell}`,
      );
    }
    return this.#swapped(cell, value);
  }

  #decode(type: string, stored: string, target?: string): string {
    const cell = this.#cell(type);
    const value = this.#swapped(cell, stored);
    if (type === "ptr" && this.#isWide) {
      return this.rawValue(`call ptr @qs.narrow(i64 ${value})`, target);
    }
    const cast = type === "ptr" && cell !== type ? "inttoptr" : "bitcast";
    return this.rawValue(`${cast} ${cell} ${value} to ${type}`, target);
  }

  #access(target: string | undefined, opcode: string, kind: string, rest: string): void {
    const [first] = splitOutside(rest, ",");
    const [{ type, value }, place] = [parseOperand(first), rest.slice(first.length)];
    const isImage = isAggregate(type);
    const cell = isImage ? this.layout.inMemory(type) : this.#cell(type);
    const isPlain = isImage || (cell === type && !(this.layout.isBigEndian && bitsOf(type)! > 8));
    if (opcode === "store") {
      this.raw(`store ${kind}${cell} ${isPlain ? value : this.#encode(type, value)}${place}`);
    } else if (isPlain) {
      if (isImage) this.#images.add(target!);
      this.rawValue(`load ${kind}${cell}${place}`, target);
    } else this.#decode(type, this.rawValue(`load ${kind}${cell}${place}`), target);
  }

  /** A routine that does an atomic operation on a number whose bytes are in the other order. */
  #updater(operation: string, type: string): string {
    const name = `@qs.${operation}.${type}`;
    const swap = (value: string): string => `call ${type} @llvm.bswap.${type}(${type} ${value})`;
    this.helpers.set(
      name,
      `define internal ${type} ${name}(ptr %at, ${type} %operand) #0 {
  %cell = alloca ${type}, align 8
  br label %again
again:
  %stored = load volatile ${type}, ptr %at
  %old = ${swap("%stored")}
  store ${type} %old, ptr %cell
  %same = atomicrmw ${operation} ptr %cell, ${type} %operand seq_cst
  %new = load ${type}, ptr %cell
  %wanted = ${swap("%new")}
  %result = cmpxchg ptr %at, ${type} %stored, ${type} %wanted seq_cst seq_cst
  %isDone = extractvalue { ${type}, i1 } %result, 1
  br i1 %isDone, label %done, label %again
done:
  ret ${type} %old
}`,
    );
    return name;
  }

  /** Clang gives these integers, never pointers. Returns whether it has lowered one. */
  #atomic(target: string, opcode: string, rest: string): boolean {
    const [first, ...others] = splitOutside(rest.replace(/^((weak|volatile) )*/, ""), ",");
    const [[type, operand], [, wanted] = []] = others.map((each) => splitOutside(each, " "));
    if (!this.layout.isBigEndian || !(bitsOf(type)! > 8)) return false;
    const address = first.slice(first.indexOf("ptr "));
    if (opcode === "atomicrmw") {
      const updater = this.#updater(first.split(" ")[0], type);
      return Boolean(
        this.rawValue(`call ${type} ${updater}(${address}, ${type} ${operand})`, target),
      );
    }
    const [pair, values] = [
      `{ ${type}, i1 }`,
      [operand, wanted].map((each) => `${type} ${this.#swapped(type, each)}`),
    ];
    const result = this.rawValue(`cmpxchg ${address}, ${values} seq_cst seq_cst`);
    const old = this.#swapped(type, this.rawValue(`extractvalue ${pair} ${result}, 0`));
    return Boolean(this.rawValue(`insertvalue ${pair} ${result}, ${type} ${old}, 0`, target));
  }

  #other(target: string, opcode: string, rest: string): boolean {
    if (opcode === "atomicrmw" || opcode === "cmpxchg") return this.#atomic(target, opcode, rest);
    if (opcode === "extractvalue") {
      const [whole, index] = splitOutside(rest, ",");
      const { type, value } = parseOperand(whole);
      if (!this.#images.has(value)) return false;
      const { members, element } = this.layout.of(type);
      const member = members?.[+index].type ?? element!;
      const part = `extractvalue ${this.layout.inMemory(type)} ${value}, ${index}`;
      if (isAggregate(member)) return Boolean(this.#images.add(this.rawValue(part, target)));
      const cast = `bitcast ${this.layout.inMemory(member)} ${this.rawValue(part)} to ${
        this.#cell(member)
      }`;
      return Boolean(this.#decode(member, this.rawValue(cast), target));
    }
    if (!this.#isWide) return false;
    const [, from, to] = /(.*) to (\w+)$/.exec(rest)!;
    if (opcode === "inttoptr") {
      return from.startsWith("i64 ") &&
        Boolean(this.rawValue(`call ptr @qs.narrow(${from})`, target));
    }
    const wide = this.rawValue(`call i64 @qs.widen(${from})`);
    return Boolean(
      this.rawValue(`${to === "i64" ? "bitcast" : "trunc"} i64 ${wide} to ${to}`, target),
    );
  }

  /** Gives each constant integer that is made from a variable's address its upper half. */
  #widened(line: string): string {
    if (!this.#isWide || !line.includes("ptrtoint (")) return line;
    return line.replace(
      /ptrtoint \(ptr (?:@([\w.$-]+)|getelementptr [a-z ]*\([^()@]*@([\w.$-]+)[^()]*\)) to i64\)/g,
      (cast, plain, inner) =>
        this.#hasUpperHalf(plain ?? inner) ? `add (i64 ${cast}, i64 ${UPPER})` : cast,
    );
  }

  /** Adds an instruction for the simulated machine. */
  add(line: string): void {
    line = this.#widened(withConstants(line, this.layout));
    const [, target, opcode, kind, rest] = ACCESS.exec(line) ?? [];
    if (opcode) return this.#access(target, opcode, kind, rest);
    const other = OTHER.exec(line);
    if (!other || !this.#other(other[1], other[2], other[3])) this.raw(line);
  }
}
