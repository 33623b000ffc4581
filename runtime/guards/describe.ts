/**
 * Names for things in kernel memory, as reports write them.
 *
 * @module
 */
import { fieldPath, layouts } from "../../cpu/layout.ts";
import { hex } from "../../cpu/memory.ts";
import { symbolText } from "../../cpu/symbols.ts";
import { type Block, blockAt, BlockKind, contentsOf } from "../memory/heap.ts";
import type { Module } from "../model/kernel_structs.ts";
import { routineName } from "../model/routine.ts";
import { siteOf } from "../model/site.ts";
import { Condition, DataBlock, Lock, Message, Queue } from "../model/structs.ts";
import * as constants from "../model/constants.ts";

const TYPE_NAMES = new Map<number, string>(
  Object.entries(constants).filter(([name]) => name.startsWith("M_"))
    .map(([name, value]) => [value, name]),
);

/** A message type's name, such as M_DATA. */
export function typeName(type: number): string {
  return TYPE_NAMES.get(type) ?? `type ${hex(type)}`;
}

/** A module's name, or "the stream head" for null. */
export function moduleName(module: Module | null): string {
  return module === null ? "the stream head" : symbolText(module.name);
}

/** Such as "sp's read queue". */
export function queueName(q: Queue): string {
  const side = q.q_flag & constants.QREADR ? "read" : "write";
  return `${moduleName(q.instance.module)}'s ${side} queue`;
}

/** A block as a whole, such as "a message block" or "unit". */
export function blockName(block: Block): string {
  switch (block.kind) {
    case BlockKind.Message:
      return "a message block";
    case BlockKind.Data:
      return "a data block";
    case BlockKind.Queues:
      return "a queue";
    case BlockKind.Private:
      return "the kernel's own memory";
  }
  if (block.isStub) return `the stub of ${symbolText(block.name)}`;
  if (block.name !== 0) return symbolText(block.name);
  if (block.layout !== 0) return layouts[block.layout - 1].name;
  return `the ${block.size} bytes that ${routineName(block.routine)} allocated`;
}

let compiledName: (address: number) => string | undefined = () => undefined;

/** Tells reports how to find what compiled code calls an address. */
export function nameCompiled(finder: typeof compiledName): void {
  compiledName = finder;
}

/** The variable or field at an address, such as `unit.tail`. `site` is the line that touches it. */
export function placeName(address: number, site: number = 0): string {
  const spelled = siteOf(site)?.name;
  // Where the line says only `*p`, what the pointer leads to makes a better name.
  if (spelled !== undefined && !spelled.startsWith("*")) return spelled;
  const block = blockAt(address);
  if (block === null) return spelled ?? `address ${hex(address)}`;
  const offset = address - contentsOf(block);
  if (offset < 0 || block.kind === BlockKind.Private) return blockName(block);
  if (block.kind === BlockKind.Message) return fieldPath(Message, offset, "msgb");
  if (block.kind === BlockKind.Queues) return fieldPath(Queue, offset % Queue.size, "queue");
  if (block.kind === BlockKind.Data) {
    return offset < DataBlock.size ? fieldPath(DataBlock, offset, "datab") : "a message's data";
  }
  if (block.layout !== 0) {
    return fieldPath(layouts[block.layout - 1], offset, blockName(block), [Lock, Condition]);
  }
  return compiledName(address) ?? spelled ?? `offset ${offset} of ${blockName(block)}`;
}
