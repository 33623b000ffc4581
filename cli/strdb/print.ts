/**
 * The commands that show C's values: `:p` and `:bt`.
 *
 * @module
 */
import { basename } from "node:path";
import { hex } from "../../cpu/memory.ts";
import type { VariableShape } from "../../props/job/inventory.ts";
import type { Image } from "../core/image.ts";
import type { Value } from "./expression.ts";
import { isPointer, leavesOf, linesOf, valueOf } from "./fields.ts";
import type { Reading } from "./view.ts";

const MOST_IN_A_LINE = 4;
const MOST_CHARACTERS = 60;

/** The lines that show the value of an expression, whose text is given. */
export function shown({ image }: Reading, value: Value, text: string): string[] {
  if ("number" in value) return [`${text} = ${hex(value.number)}`];
  const { address, type } = value;
  if (!image.holds(address, type.size)) {
    return [`${text} is at ${hex(address)}, which is not memory in use`];
  }
  const freed = image.blockAt(address)?.freed ? ["(this memory has been freed)"] : [];
  if (isPointer(type) && type.pointee?.size === 1) {
    const chars = image.string(image.number(address, type), MOST_CHARACTERS);
    const quoted = /^[ -~]+$/.test(chars) ? ` ${JSON.stringify(chars)}` : "";
    return [`${text} = ${hex(image.number(address, type))}${quoted}`, ...freed];
  }
  if (type.kind !== "struct") {
    const leaves = leavesOf(image, { path: text, address, type });
    return [...leaves.flatMap((leaf) => linesOf(image, leaf)), ...freed];
  }
  const members = leavesOf(image, { path: "", address, type }).filter(({ path }) =>
    !/(^|\.)__/.test(path)
  );
  return [
    `${text} = struct ${image.target(type)?.name} at ${hex(address)}`,
    ...members.flatMap((leaf) => linesOf(image, leaf)).map((line) => `  ${line}`),
    ...freed,
  ];
}

function assignment(image: Image, { name, address, type }: VariableShape): string {
  const leaves = leavesOf(image, { path: name, address, type });
  const values = leaves.slice(0, MOST_IN_A_LINE).map((leaf) => valueOf(image, leaf));
  if (leaves[0]?.path === name) return `${name} = ${values[0]}`;
  return `${name} = { ${
    [...values, ...leaves.length > MOST_IN_A_LINE ? ["..."] : []].join(", ")
  } }`;
}

/** The lines of `:bt`. */
export function backtraceLines({ manifest: { backtraces = [] }, image }: Reading): string[] {
  if (backtraces.length === 0) {
    return ["No call of C is known to be under way. :cpus shows what is running."];
  }
  return backtraces.flatMap(({ cpu, task, frames }) => [
    `${cpu === undefined ? "Asleep" : `CPU ${cpu}`}: ${task}`,
    ...frames.flatMap(({ function: name, file, line, locals }, depth) => {
      const [args, others] = [true, undefined].map((kind) =>
        locals.filter(({ isArgument }) => isArgument === kind).map((each) =>
          assignment(image, each)
        )
      );
      return [
        `  #${depth} ${name}(${args.join(", ")}) at ${basename(file)}:${line}`,
        ...others.map((each) => `       ${each}`),
      ];
    }),
  ]);
}
