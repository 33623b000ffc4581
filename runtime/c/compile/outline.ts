/**
 * The outlines of a C file's functions and variables, from the IR that clang wrote for it.
 *
 * @module
 */
import { M_IOCACK, M_IOCNAK } from "../../model/constants.ts";
import {
  type Call,
  Origin,
  type Outline,
  parameterOrigin,
  resultOrigin,
} from "../../model/outline.ts";
import {
  globalsIn,
  type IrFunction,
  type IrModule,
  parseOperand,
  parseSignature,
  type Signature,
  sourceName,
  splitOutside,
  withoutMetadata,
} from "./ir.ts";

const ASSIGNMENT = /^(%\S+) = (.*)/;
const LOAD = /^load (?:volatile )?[^,]+, ptr (.*), align/;
const STORE = /^store (?:volatile )?(?:ptr (\S+)|.*?), ptr (.*), align/;
const CALL = /^(?:tail )?call /;
const ELEMENT = /^%(?:array(?:idx|decay)|add\.ptr)\d*$/;
const COMPARISON = /^icmp |^switch |, label /;
/** The two answers to an ioctl, as words or as the signed bytes that IR writes. */
const ANSWER = new RegExp(
  `\\b(?:i32 (?:${M_IOCACK}|${M_IOCNAK})|i8 (?:${M_IOCACK - 256}|${M_IOCNAK - 256}))\\b`,
);

/** Reads one function. Without optimisation every local variable is a slot, loaded and stored. */
class FunctionReader {
  readonly #function: IrFunction;
  /** The instruction that makes each value. */
  readonly #makers = new Map<string, string>();
  /** The pointers that are stored at each address. */
  readonly #stored = new Map<string, string[]>();
  /** The values that are passed to calls, through which a slot may be written. */
  readonly #passed = new Set<string>();
  readonly #calls = new Map<string, Signature>();

  constructor(definition: IrFunction) {
    this.#function = definition;
  }

  outline(): Outline {
    const mentions = new Set<string>();
    const [loaded, written]: string[][] = [[], []];
    for (const line of this.#function.body) {
      const text = withoutMetadata(line.trim());
      const [, value, instruction = text] = ASSIGNMENT.exec(text) ?? [];
      if (value !== undefined) this.#makers.set(value, instruction);
      if (instruction.includes(" @llvm.dbg.") || instruction.includes(" @__tsan")) continue;
      if (ANSWER.test(instruction) && !COMPARISON.test(instruction)) mentions.add("M_IOCACK");
      const names = globalsIn(instruction);
      if (CALL.test(instruction) && !/ asm /.test(instruction)) {
        if (this.#noteCall(instruction).callee.startsWith("@")) names.shift();
      }
      for (const name of names) mentions.add(sourceName(name));
      const [, source] = LOAD.exec(instruction) ?? [];
      const [, pointer, target] = STORE.exec(instruction) ?? [];
      if (source !== undefined) loaded.push(source);
      if (target !== undefined) written.push(target);
      if (pointer !== undefined) this.#stored.set(target, [...this.#storedAt(target), pointer]);
    }
    const calls = [...this.#calls.values()].map(({ callee, operands }): Call => [
      sourceName(callee.slice(1)),
      ...operands.map(({ type, value }) => type === "ptr" ? this.#originOf(value) : Origin.None),
    ]);
    return {
      name: sourceName(this.#function.name),
      calls: [...new Map(calls.map((call) => [call.join(), call])).values()],
      mentions: [...mentions].filter((name) => !name.startsWith(".str")),
      reads: this.#placesOf([...loaded, ...this.#passed]),
      writes: this.#placesOf(written),
    };
  }

  #noteCall(instruction: string): Signature {
    const signature = parseSignature(instruction.slice(instruction.indexOf("call ")));
    for (const { value } of signature.operands) this.#passed.add(value);
    this.#calls.set(instruction, signature);
    return signature;
  }

  #storedAt(address: string): string[] {
    return this.#stored.get(address) ?? [];
  }

  #isSlot(address: string): boolean {
    return this.#makers.get(address)?.startsWith("alloca ") === true;
  }

  /** Whether a value is a slot or a result, and so not the address of a field or a global. */
  #isComputed(value: string): boolean {
    return this.#makers.get(value)?.startsWith("getelementptr ") === false;
  }

  /** The names of the fields and variables at some addresses. */
  #placesOf(addresses: readonly string[]): string[] {
    const names = addresses.map((address) => {
      while (ELEMENT.test(address)) {
        address = parseOperand(splitOutside(this.#makers.get(address)!, ",")[1]).value;
      }
      if (this.#isComputed(address)) return undefined;
      return globalsIn(address)[0] ?? /^%(\D\w*?)\d*$/.exec(address)?.[1];
    });
    return [...new Set(names.filter((name) => name !== undefined))];
  }

  #originOf(value: string, following: readonly string[] = []): number {
    if (value === "null" || following.includes(value)) return Origin.None;
    const index = this.#function.signature.operands.findIndex((each) => each.value === value);
    if (index >= 0) return parameterOrigin(index);
    const maker = this.#makers.get(value) ?? "";
    const call = this.#calls.get(maker);
    if (call !== undefined) {
      const first = this.#originOf(call.operands[0]?.value ?? "null", following);
      return resultOrigin(sourceName(call.callee.slice(1)), first);
    }
    const [, slot = ""] = LOAD.exec(maker) ?? [];
    if (!this.#isSlot(slot) || this.#passed.has(slot)) return Origin.Any;
    if (following.includes(slot)) return Origin.None;
    return this.#storedAt(slot)
      .reduce((origin, each) => origin | this.#originOf(each, [...following, slot]), 0);
  }
}

/** Reads one file, before it is instrumented. */
export function outlinesOf({ functions, variables }: IrModule): Outline[] {
  const tables = [...variables.values()].map(({ name, line }): Outline => {
    const mentions = [...new Set(globalsIn(line).slice(1).map(sourceName))]
      .filter((each) => !each.startsWith(".str"));
    return { name: sourceName(name), calls: [], mentions, reads: [], writes: [] };
  });
  return [
    ...[...functions.values()].map((each) => new FunctionReader(each).outline()),
    ...tables.filter(({ mentions }) => mentions.length > 0),
  ];
}
