/**
 * The calls by which compiled code has reached each of its lines.
 *
 * A function is told the site of its call, and as it starts it asks for the numbers of its own sites.
 * Each way of reaching it gets a fresh range of numbers, so a site's number stands for a whole stack,
 * and nothing has to be undone when a function returns, sleeps or is abandoned. The numbers below
 * `image.sites.length` are the image's own, and have no callers.
 *
 * @module
 */
import { control } from "../../../cpu/state.ts";
import { Effect, hasEffect } from "../../model/effects.ts";
import { type Call, DEEPEST_STACK, siteSymbol } from "../../model/site.ts";
import type { CFunction, CImage, CSite } from "./image.ts";

/** Beyond this many, sites do without their callers. */
const MOST_SITES = 1 << 20;

/** A site, as one chain of calls reaches it. */
interface Node {
  /** Its number in the image. */
  readonly own: number;
  readonly caller: Node | undefined;
  /** The first site of each function that has been called from here. */
  callees: Map<number, number> | undefined;
}

/** The sites of one image on this thread. */
export class CallTree {
  readonly #image: CImage;
  readonly #nodes: Node[] = [];
  /** The symbol of each, or 0 until that is needed. */
  readonly #symbols: number[] = [];

  constructor(image: CImage) {
    this.#image = image;
    this.#add(0, image.sites.length, undefined);
  }

  /**
   * Starts a call, and returns the number of the function's first site. Only a traced run keeps
   * every caller; any other keeps the nearest.
   */
  enter(index: number, from: number): number {
    const node = this.#nodes[from];
    const caller = control.tracing ? node : this.#nodes[node.own];
    const callee = this.#image.functions[index];
    if (callee.siteCount === 0) return from;
    let first = caller.callees?.get(index);
    if (first === undefined) {
      (caller.callees ??= new Map()).set(index, first = this.#grow(index, callee, caller));
    }
    return first;
  }

  /** The line that a site is on. */
  site(number: number): CSite {
    return this.#image.sites[this.#nodes[number].own];
  }

  /** Its index in the image. */
  indexOf(number: number): number {
    return this.#nodes[number].own;
  }

  /** How many callers a site is known to have. */
  depth(number: number): number {
    let depth = 0;
    for (let node = this.#nodes[number]; node.caller; node = node.caller) depth++;
    return depth;
  }

  /** The symbol for a site, with its stack. */
  symbol(number: number): number {
    return this.#symbols[number] ||= this.#intern(number);
  }

  #intern(number: number): number {
    const site = this.site(number);
    if (site.function === undefined) return siteSymbol(site);
    const calls = this.#chain(this.#nodes[number]).map(({ own }) => this.#image.sites[own]);
    const isNamed = site.callee === undefined || hasEffect(site.callee, Effect.HasSubject);
    return siteSymbol({ ...site, name: isNamed ? site.name : undefined, stack: calls as Call[] });
  }

  #grow(index: number, { site, siteCount }: CFunction, caller: Node): number {
    // The host calls a function from the site of its definition, which is no part of a stack.
    if (this.#image.sites[caller.own].function === undefined) return site;
    if (this.#nodes.length > MOST_SITES) return site;
    const chain = this.#chain(caller);
    const recurs = chain.some(({ own }) => own >= site && own < site + siteCount);
    if (caller.caller && (recurs || chain.length === DEEPEST_STACK)) {
      return this.enter(index, caller.own);
    }
    return this.#add(site, siteCount, caller);
  }

  #add(first: number, count: number, caller: Node | undefined): number {
    for (let own = first; own < first + count; own++) {
      this.#nodes.push({ own, caller, callees: undefined });
      this.#symbols.push(0);
    }
    return this.#nodes.length - count;
  }

  #chain(node: Node | undefined): Node[] {
    return node ? [node, ...this.#chain(node.caller)] : [];
  }
}
