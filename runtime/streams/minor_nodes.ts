/**
 * The minor nodes of Solaris drivers: the names in /devices by which a process can reach them.
 *
 * @module
 */
import { address, bool, i32, unwatchedStruct, type ViewOf } from "../../cpu/layout.ts";
import { intern } from "../../cpu/symbols.ts";
import { create, release } from "../memory/heap.ts";
import type { Module } from "../model/kernel_structs.ts";

/** A name for a minor of a driver. Opening a clone node is a clone open, whatever its minor. */
export const MinorNode = unwatchedStruct("minor_node", {
  next: address,
  name: i32,
  minor: i32,
  isClone: bool,
  /** Only the kernel can look it up. */
  isInternal: bool,
});
export type MinorNode = ViewOf<typeof MinorNode>;

/** A driver's nodes, newest first. One that has made none says nothing about how it is opened. */
export function minorNodes(driver: Module): MinorNode[] {
  const all: MinorNode[] = [];
  for (let at = driver.nodes; at !== 0; at = MinorNode.at(at).next) all.push(MinorNode.at(at));
  return all;
}

/** Gives a driver a node. */
export function addMinorNode(driver: Module, name: string, details: Partial<MinorNode>): void {
  const node = create(MinorNode);
  Object.assign(node, details, { next: driver.nodes, name: intern(name) });
  driver.nodes = node.addr;
}

/** Whether a minor has a name, but none that a user could look up. */
export function isInternal(driver: Module, minor: number): boolean {
  const nodes = minorNodes(driver).filter((node) => node.minor === minor && !node.isClone);
  return nodes.length > 0 && nodes.every((node) => node.isInternal);
}

/** Removes a driver's node of that name, or without one all its nodes. */
export function removeMinorNodes(driver: Module, name?: string): void {
  const all = minorNodes(driver);
  driver.nodes = 0;
  for (const node of all.reverse()) {
    if (name === undefined || node.name === intern(name)) release(node.addr);
    else [node.next, driver.nodes] = [driver.nodes, node.addr];
  }
}
