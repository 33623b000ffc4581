/**
 * Questions about the blocks of the C code, and the ways between them.
 *
 * @module
 */
import type { CImage } from "../../runtime/c/wasm/image.ts";

/** The blocks and tests of the C code. */
export type Code = Pick<CImage, "blocks" | "tests">;

type Graph = Pick<CImage, "blocks">;

const NEARBY_BLOCKS = 64;

/** The first block of each function. */
export function firstBlocks({ blocks }: Graph): number[] {
  return [...blocks.keys()].filter((block) =>
    blocks[block - 1]?.function !== blocks[block].function
  );
}

const pointedTo = new WeakMap<Graph, number[]>();

/** The first blocks of the functions that no code names, and that only a table can lead to. */
export function calledByPointer(graph: Graph): number[] {
  if (!pointedTo.has(graph)) {
    const named = new Set(graph.blocks.flatMap(({ calls }) => calls));
    pointedTo.set(graph, firstBlocks(graph).filter((block) => !named.has(block)));
  }
  return pointedTo.get(graph)!;
}

/** Whether a block calls a function, itself or through a few others. */
export function leadsInto(graph: Graph, block: number, name: string): boolean {
  const { blocks } = graph;
  return blocks[block].calls.some((first) =>
    blocksBehind(graph, first, () => true, NEARBY_BLOCKS).values()
      .some((each) => blocks[each].function === name)
  );
}

/** A block and those that it leads to, calls included, through those that `counts`. It stops at about `most`. */
export function blocksBehind(
  { blocks }: Graph,
  start: number,
  counts: (block: number) => boolean,
  most: number = Infinity,
): Set<number> {
  const found = new Set([start].filter(counts));
  for (const block of found) {
    if (found.size >= most) break;
    const { successors, calls } = blocks[block];
    for (const next of [...successors, ...calls]) if (counts(next)) found.add(next);
  }
  return found;
}
