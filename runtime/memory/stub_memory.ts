import { fillWords } from "../../cpu/memory.ts";
import { intern } from "../../cpu/symbols.ts";
import { kernel } from "../model/kernel_structs.ts";
import { exceedStub } from "../model/missing.ts";
import { allocate, BlockKind, headerOf, POOL_BYTES, poolHasRoom } from "./heap.ts";

/** Zeroed memory that stands for something of which nothing is known, so it raises no finding. */
export function allocateForStub(name: string, size: number): number {
  // Half of the pool is left, so that the module's own allocations do not fail for a stub's sake.
  if (kernel.poolBytes > POOL_BYTES / 2 || !poolHasRoom(size)) exceedStub(name);
  const contents = allocate(size, BlockKind.Memory);
  fillWords(contents, size, 0);
  const block = headerOf(contents);
  block.name = intern(name);
  block.isStub = true;
  return contents;
}
