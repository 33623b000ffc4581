/**
 * The answers that the world outside the user's code is to give: the results of stubs, the contents of
 * registers, and the like. They are kept in shared memory, since any CPU may ask. The caller is in the
 * kernel.
 *
 * @module
 */
import { address, bool, i32, unwatchedStruct, type ViewOf } from "../../cpu/layout.ts";
import { mem } from "../../cpu/memory.ts";
import { intern } from "../../cpu/symbols.ts";
import type { Answers } from "../model/answers.ts";
import { kernel } from "../model/kernel_structs.ts";
import { allocate, BlockKind, create } from "./heap.ts";

const Prompt = unwatchedStruct("prompt", {
  older: address,
  source: i32,
  values: address,
  count: i32,
  used: i32,
  /** No later prompt takes its place. */
  isFixed: bool,
});
type Prompt = ViewOf<typeof Prompt>;

function promptFor(source: string): Prompt | undefined {
  for (let at = kernel.prompts; at !== 0; at = Prompt.at(at).older) {
    if (Prompt.at(at).source === intern(source)) return Prompt.at(at);
  }
}

/** Sets what some sources answer from now on. */
export function prompt(answers: Answers, isFixed: boolean = false): void {
  for (const [source, given] of Object.entries(answers)) {
    if (given.length === 0 || promptFor(source)?.isFixed) continue;
    const values = allocate(4 * given.length, BlockKind.Private);
    mem.i32.set(given, values >> 2);
    const fields = { older: kernel.prompts, source: intern(source), values, count: given.length };
    kernel.prompts = Object.assign(create(Prompt), fields, { isFixed }).addr;
  }
}

/** The next answer that has been set for a source, and whether it has been given before. */
export function nextAnswer(source: string): { value: number; isRepeat: boolean } | undefined {
  const found = promptFor(source);
  if (found === undefined) return undefined;
  const isRepeat = found.used === found.count;
  if (!isRepeat) found.used++;
  return { value: mem.i32[(found.values >> 2) + found.used - 1], isRepeat };
}
