/**
 * The body of a function, as basic blocks of instructions.
 *
 * @module
 */
import { debugIdOf, type IrFunction, withoutMetadata } from "./ir.ts";

/** One instruction. */
export interface Instruction {
  /** The value that it defines. */
  readonly target: string | undefined;
  readonly opcode: string;
  /** What follows the opcode, less the metadata. */
  readonly rest: string;
  readonly debugId: number | undefined;
  /** On the branch that goes round a `for`, `while` or `do`: the debug record of that loop. */
  readonly loopId: number | undefined;
}

/** Instructions that run one after another. The last says what comes next. */
export interface BasicBlock {
  readonly label: string;
  readonly instructions: readonly Instruction[];
  /** The labels that it can go on to. A switch has its default first. */
  readonly successors: readonly string[];
}

const INSTRUCTION = /^\s*(?:(%(?:"[^"]*"|\S+)) = )?(?:(?:no|must)?tail )?(\S+) ?(.*)$/;

function parseInstruction(line: string): Instruction {
  const [, target, opcode, rest] = INSTRUCTION.exec(withoutMetadata(line))!;
  const loop = opcode === "br" ? /!llvm\.loop !(\d+)/.exec(line) : null;
  const loopId = loop ? Number(loop[1]) : undefined;
  return { target, opcode, rest, debugId: debugIdOf(line), loopId };
}

/** Reads a function's body. The first block is its entry. */
export function basicBlocks({ body }: IrFunction): BasicBlock[] {
  const blocks: { label: string; instructions: Instruction[] }[] = [];
  for (let index = 0; index < body.length; index++) {
    let line = body[index];
    if (line === "" || line.startsWith("    #dbg_")) continue;
    if (line[0] !== " ") {
      blocks.push({ label: /^("[^"]*"|[^:]*)/.exec(line)![0], instructions: [] });
      continue;
    }
    // A switch has a line for each case.
    if (line.endsWith("[")) {
      do line += body[++index]; while (!body[index].startsWith("  ]"));
    }
    blocks.at(-1)!.instructions.push(parseInstruction(line));
  }
  return blocks.map((block) => ({
    ...block,
    successors: [...block.instructions.at(-1)!.rest.matchAll(/label %("[^"]*"|[\w.$-]+)/g)]
      .map(([, label]) => label),
  }));
}

/** An instruction as a line of IR. */
export function lineOf({ target, opcode, rest }: Instruction): string {
  return target ? `${target} = ${opcode} ${rest}` : `${opcode} ${rest}`;
}

/** Whether an instruction goes on to one block, with no choice to make. */
export function isJump({ opcode, rest }: Instruction): boolean {
  return opcode === "br" && rest.startsWith("label ");
}
