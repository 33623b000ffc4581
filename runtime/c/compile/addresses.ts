import type { BasicBlock } from "./blocks.ts";
import { parseOperand, sourceName, splitOutside } from "./ir.ts";
import type { Unit } from "./unit.ts";

/** One `getelementptr`: a step from an address to an element or member. */
interface Step {
  readonly type: string;
  readonly base: string;
  readonly indexes: readonly { type: string; value: string }[];
}

/** Reads a `getelementptr`, be it an instruction or a constant. */
function parseStep(text: string): Step | undefined {
  const match = /^getelementptr (?:(?:inbounds|nuw|nusw) )*(?:\((.*)\)|(.*))$/.exec(text);
  if (!match) return undefined;
  const [type, base, ...indexes] = splitOutside(match[1] ?? match[2], ",");
  return { type, base: parseOperand(base).value, indexes: indexes.map(parseOperand) };
}

/** The structure whose member a step goes to. */
function structOf({ type, indexes }: Step): string | undefined {
  return indexes.length === 2 ? /^%struct\.(\w+)/.exec(type)?.[1] : undefined;
}

/** Works out, within one function, where each address comes from and what the source calls it. */
export class Addresses {
  readonly #unit: Unit;
  readonly #instructions = new Map<string, string>();
  readonly #steps = new Map<string, Step | undefined>();
  /** The values that are used for more than to load from and store at. */
  readonly #used = new Set<string>();

  constructor(unit: Unit, blocks: readonly BasicBlock[]) {
    this.#unit = unit;
    for (const { target, opcode, rest } of blocks.flatMap((block) => block.instructions)) {
      if (target) this.#instructions.set(target, `${opcode} ${rest}`);
      if (opcode === "load") continue;
      const used = opcode === "store" ? rest.slice(0, rest.lastIndexOf(", ptr ")) : rest;
      for (const value of used.match(/%(?:"[^"]*"|[\w.$-]+)/g) ?? []) this.#used.add(value);
    }
  }

  /** The instruction that computes a value, or "". */
  definition(value: string): string {
    return this.#instructions.get(value) ?? "";
  }

  /** Whether an address is that of a scalar local variable to which nothing points. */
  isRegister(address: string): boolean {
    return this.#isLocal(address) && !this.#used.has(address);
  }

  /** If an address is that of a member of a structure that a pointer leads to: which structure. */
  container(address: string): { pointer: string; struct: string } | undefined {
    let found: { pointer: string; struct: string } | undefined;
    for (let step; (step = this.#step(address)); address = step.base) {
      const struct = structOf(step);
      if (struct) found = { pointer: step.base, struct };
    }
    return address.startsWith("%") && !this.#isLocal(address) ? found : undefined;
  }

  /** If an address is in an element of an array variable, local or global: which element. */
  element(
    address: string,
  ): { array: string; index: string; type: string; length: number } | undefined {
    const step = this.#step(address);
    if (!step) return undefined;
    const { type, base, indexes } = step;
    if (type.startsWith("%struct.") && indexes.length === 2) return this.element(base);
    const declared = base.startsWith("@")
      ? this.#unit.ir.variables.get(base.slice(1))?.line
      : this.#instructions.get(base);
    // A path to a first member is left out, so the array must be the variable's own type.
    const isWhole = ["alloca", "global", "constant"].some((word) =>
      declared?.includes(`${word} ${type}`)
    );
    const length = Number(/^\[(\d+) x /.exec(type)?.[1]);
    if (!isWhole || base.startsWith("@.str") || !length || indexes.length < 2) {
      return undefined;
    }
    return { array: base, index: indexes[1].value, type: indexes[1].type, length };
  }

  /**
   * Whether an address is worked out within an array of bytes. Clang then knows that it may be odd,
   * where the vendors' compilers believe the type that it is cast to.
   */
  isInByteArray(address: string): boolean {
    const step = address.startsWith("%") ? this.#step(address) : undefined;
    if (step?.type === "i8") return this.isInByteArray(step.base);
    return /^\[\d+ x i8\]$/.test(step?.type ?? "");
  }

  /** If an address is that of a variable or member which is a number or a pointer: its type. */
  scalarAt(address: string): string | undefined {
    const { preamble, variables } = this.#unit.ir;
    const step = this.#step(address);
    let type = /^alloca ([^,]*), align/.exec(this.definition(address))?.[1];
    if (step && structOf(step)) {
      const body = preamble.find((line) => line.startsWith(`${step.type} = `))?.match(/\{(.*)\}/);
      type = splitOutside(body?.[1] ?? "", ",")[Number(step.indexes[1].value)];
    } else if (address.startsWith("@")) {
      type = / global (\S+) /.exec(variables.get(address.slice(1))?.line ?? "")?.[1];
    }
    return /^(ptr|i(8|16|32|64))$/.test(type ?? "") ? type : undefined;
  }

  /** Whether an address is in a local variable. */
  isInFrame(address: string): boolean {
    return this.#isLocal(this.#root(address));
  }

  /** Whether no other thread can write there: it is in a local variable or a constant. */
  isPrivate(address: string): boolean {
    const root = this.#root(address);
    if (!root.startsWith("@")) return this.#isLocal(root);
    return this.#unit.ir.variables.get(root.slice(1))?.isConstant ?? false;
  }

  /** A name such as `count`, `units.tail` for a global, or `unit.tail` through a pointer. */
  name(address: string, isScalar: boolean): string | undefined {
    const steps: { struct: string; member: number; name?: string }[] = [];
    for (let step; (step = this.#step(address)); address = step.base) {
      const struct = structOf(step);
      if (!struct) continue;
      const name = this.#unit.debug.memberNamed(struct, address.slice(1));
      steps.unshift({ struct, member: Number(step.indexes[1].value), name });
    }
    const members = steps.flatMap(({ name }) => name ? `.${name}` : []).join("");
    if (address.startsWith("@")) {
      const { debug, ir } = this.#unit;
      const variable = debug.variable(ir.variables.get(address.slice(1))?.debugId);
      const path = debug.memberPath(variable.type, steps, isScalar);
      const name = variable.name ?? sourceName(address.slice(1));
      return name + (path.length > members.length ? path : members);
    }
    if (members) return steps[0].struct + members;
    if (this.#isLocal(address)) return address.slice(1).replace(/\.addr$/, "");
    const load = /^load (?:volatile )?ptr, (.*)/.exec(this.#instructions.get(address) ?? "");
    const pointer = load && this.name(parseOperand(splitOutside(load[1], ",")[0]).value, true);
    return pointer ? `*${pointer}` : undefined;
  }

  #root(address: string): string {
    const step = this.#step(address);
    return step ? this.#root(step.base) : address;
  }

  #step(address: string): Step | undefined {
    if (!this.#steps.has(address)) {
      this.#steps.set(address, parseStep(this.#instructions.get(address) ?? address));
    }
    return this.#steps.get(address);
  }

  #isLocal(value: string): boolean {
    return this.#instructions.get(value)?.startsWith("alloca ") ?? false;
  }
}
