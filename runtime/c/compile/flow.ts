/**
 * Probes for coverage: each block notes that it ran, and each test can report its operands. Where
 * several tests lead to one block, as in `a || b`, each of those edges counts as a block with no lines.
 *
 * @module
 */
import type { CBlock, CTest } from "../wasm/image.ts";
import type { Addresses } from "./addresses.ts";
import { type BasicBlock, type Instruction, isJump } from "./blocks.ts";
import type { FunctionWriter } from "./convention.ts";
import { globalsIn, type Operand, parseOperand, splitOutside } from "./ir.ts";

/** A block whose sites are numbered within its function, and whose successors within its file. */
export interface FileBlock extends Pick<CBlock, "successors"> {
  readonly lines: number[];
  /** The global names that it calls, and those that it passes on or stores. */
  readonly called: Set<string>;
  readonly passed: Set<string>;
  guard?: number;
}

/** The blocks and tests of one file, so far. */
export interface FileFlow {
  readonly blocks: FileBlock[];
  readonly tests: CTest[];
}

const CAST = /^(?:[sz]ext|trunc) (?:n[su]w |nneg )*i\d+ (%\S+) to/;
const MASKING = /^and (i\d+) (%\S+), (-?\d+)$/;

function lowWord(digits: string): number {
  return Number(BigInt.asIntN(32, BigInt(digits)));
}

function isFork({ instructions, successors }: BasicBlock): boolean {
  return successors.length === 2 && instructions.at(-1)!.opcode === "br";
}

function blockBefore(successors: number[]): FileBlock {
  return { lines: [], successors, called: new Set(), passed: new Set() };
}

/** Adds the probes to one function, and its blocks and tests to those of its file. */
export class FlowProbes {
  readonly #flow: FileFlow;
  readonly #writer: FunctionWriter;
  readonly #addresses: Addresses;
  readonly #numbers: Map<string, number>;
  /** The labels that several tests lead to, and the edges so far, which follow the function's blocks. */
  readonly #joins: Set<string>;
  readonly #edges: FileBlock[] = [];
  readonly #firstEdge: number;

  constructor(
    flow: FileFlow,
    blocks: readonly BasicBlock[],
    writer: FunctionWriter,
    addresses: Addresses,
  ) {
    this.#flow = flow;
    this.#writer = writer;
    this.#addresses = addresses;
    this.#numbers = new Map(blocks.map(({ label }, index) => [label, flow.blocks.length + index]));
    this.#firstEdge = flow.blocks.length + blocks.length;
    const tested = Map.groupBy(
      blocks.filter(isFork).flatMap(({ successors }) => successors),
      String,
    );
    this.#joins = new Set(tested.keys().filter((label) => tested.get(label)!.length > 1));
  }

  /** Starts the next block. */
  begin(block: BasicBlock): void {
    const { label, successors } = block;
    this.#flow.blocks.push(blockBefore(successors.map((each) => {
      const next = this.#numbers.get(each)!;
      if (!isFork(block) || !this.#joins.has(each)) return next;
      return this.#firstEdge + this.#edges.push(blockBefore([next])) - 1;
    })));
    this.#writer.add(`call void @qs.block(i32 ${this.#numbers.get(label)})`);
  }

  /** Ends the function. */
  end(): void {
    this.#flow.blocks.push(...this.#edges);
  }

  /** Comes before each instruction. `site` is the number of its line, if it has one of its own. */
  before(instruction: Instruction, site: number | undefined): void {
    const { opcode, rest } = instruction;
    const block = this.#flow.blocks.at(-1)!;
    for (const name of opcode === "call" || opcode === "store" ? globalsIn(rest) : []) {
      if (!name.startsWith("llvm.")) {
        block[rest.includes(`@${name}(`) ? "called" : "passed"].add(name);
      }
    }
    if (isJump(instruction)) return;
    if (site !== undefined && !block.lines.includes(site)) block.lines.push(site);
    if (opcode === "br" || opcode === "switch") block.guard = site ?? block.lines.at(-1);
    if (opcode === "br" && block.successors.some((next) => next >= this.#firstEdge)) {
      const [condition, ways] = [
        splitOutside(rest, ",")[0],
        block.successors.map((next) => `i32 ${next}`),
      ];
      this.#writer.add(
        `call void @qs.block(i32 ${this.#writer.compute(`select ${condition}, ${ways}`)})`,
      );
    }
    if (opcode === "switch") this.#switch(rest);
    if (opcode === "icmp") this.#comparison(rest);
  }

  #switch(rest: string): void {
    const cases = [...rest.slice(rest.indexOf("[")).matchAll(/ i\d+ (-?\d+), label/g)]
      .map(([, digits]) => lowWord(digits));
    const subject = parseOperand(splitOutside(rest, ",")[0]);
    this.#test({ kind: "switch", cases, isConstant: true }, subject, "0");
  }

  #comparison(rest: string): void {
    const [, predicate, operands] = /^(?:samesign )?(\w+) (.*)/.exec(rest)!;
    const [first, second] = splitOutside(operands, ",");
    const { type, value } = parseOperand(first);
    if (!/^(i\d+|ptr)$/.test(type)) return;
    const [left, right] = value.startsWith("%") ? [value, second] : [second, value];
    const test = {
      kind: predicate === "eq" || predicate === "ne" ? "equal" as const : "order" as const,
      isConstant: !right.startsWith("%"),
      .../^-?\d+$/.test(right) && { constant: lowWord(right) },
      ...type === "ptr" && { isPointer: true },
    };
    this.#test(test, { type, value: left }, this.#writer.word(type, right));
  }

  #test(test: Omit<CTest, "block">, left: Pick<Operand, "type" | "value">, right: string): void {
    let source = this.#addresses.definition(left.value);
    for (let cast; (cast = CAST.exec(source));) source = this.#addresses.definition(cast[1]);
    const [, type = left.type, value = left.value, mask] = MASKING.exec(source) ?? [];
    const { blocks, tests } = this.#flow;
    const word = this.#writer.word(type, value);
    this.#writer.add(`call void @qs.test(i32 ${tests.length}, i32 ${word}, i32 ${right})`);
    tests.push({ ...test, block: blocks.length - 1, ...mask && { mask: lowWord(mask) } });
  }
}
