/**
 * Which bits of a loaded value can matter. A race on the others changes nothing. The value is followed
 * through masks, shifts, casts and local variables, within one function; any other use needs it all.
 *
 * @module
 */
import type { CLoad } from "../wasm/image.ts";
import { Addresses } from "./addresses.ts";
import { type BasicBlock, basicBlocks, type Instruction } from "./blocks.ts";
import { parseAccess, parseOperand, parseSignature, splitOutside } from "./ir.ts";
import type { Unit } from "./unit.ts";

const ALL = -1n;
/** A value that passes through more instructions than this is taken to be used. */
const LONGEST_CHAIN = 24;
/** These can neither trap nor have an effect, so they need nothing if their result is not used. */
const PURE = /^(add|sub|mul|icmp|select|phi|getelementptr|ptrtoint|inttoptr|bitcast)$/;

/** An instruction, and where it stands. */
interface Located extends Instruction {
  readonly block: BasicBlock;
  readonly position: number;
}

function widthIn(text: string): bigint {
  return BigInt(/\bi(\d+)\b/.exec(text)?.[1] ?? 64);
}

/** The uses of the values of one function. */
class Uses {
  readonly instructions: Located[];
  readonly #addresses: Addresses;
  readonly #blocks: Map<string, Located[]>;
  readonly #users = new Map<string, Located[]>();
  readonly #bits = new Map<string, bigint>();

  constructor(blocks: readonly BasicBlock[], addresses: Addresses) {
    this.#addresses = addresses;
    this.instructions = blocks.flatMap((block) =>
      block.instructions.map((each, position) => ({ ...each, block, position }))
    );
    this.#blocks = Map.groupBy(this.instructions, ({ block }) => block.label);
    for (const user of this.instructions) {
      for (const value of user.rest.match(/%(?:"[^"]*"|[\w.$-]+)/g) ?? []) {
        this.#users.getOrInsert(value, []).push(user);
      }
    }
  }

  /** The bits of a load's value on which anything depends. */
  ofLoad({ target, rest }: Instruction): bigint {
    const width = Number(widthIn(splitOutside(rest, ",")[0]));
    const bits = BigInt.asUintN(width, this.#of(target!, 0));
    return width > 64 || bits === BigInt.asUintN(width, ALL) ? ALL : bits;
  }

  #of(value: string, depth: number): bigint {
    if (this.#bits.has(value) || depth > LONGEST_CHAIN) return this.#bits.get(value) ?? ALL;
    // A value that goes round a loop and comes back to itself finds this.
    this.#bits.set(value, ALL);
    let bits = 0n;
    for (const user of this.#users.get(value) ?? []) {
      if (bits !== ALL) bits |= this.#neededBy(user, value, depth + 1);
    }
    this.#bits.set(value, bits);
    return bits;
  }

  #neededBy(user: Located, value: string, depth: number): bigint {
    const { opcode, rest, target } = user;
    if (opcode === "store") {
      return this.#addresses.isRegister(parseAccess(user.rest).address)
        ? this.#loadedAfter(user, depth)
        : ALL;
    }
    if (!PURE.test(opcode) && !/^(and|x?or|shl|[al]shr|[sz]ext|trunc)$/.test(opcode)) return ALL;
    const wanted = this.#of(target!, depth);
    if (wanted === 0n || opcode === "xor" || opcode === "zext") return wanted;
    const width = widthIn(opcode === "trunc" ? rest.slice(rest.indexOf(" to ")) : rest);
    const cut = (bits: bigint): bigint => BigInt.asUintN(Number(width), bits);
    const withSign = (bits: bigint): bigint => bits === cut(bits) ? bits : bits | 1n << width - 1n;
    if (opcode === "trunc") return cut(wanted);
    if (opcode === "sext") return withSign(wanted);
    const [left, right] = splitOutside(rest, ",").map((each) => each.split(" ").at(-1)!);
    const other = left === value ? right : /^(and|or)$/.test(opcode) ? left : "";
    if (!/^-?\d+$/.test(other)) return /^(and|or)$/.test(opcode) ? wanted : ALL;
    const constant = BigInt(other);
    if (opcode === "and") return wanted & constant;
    if (opcode === "or") return wanted & ~constant;
    if (PURE.test(opcode) || constant < 0n || constant >= width) return ALL;
    if (opcode === "shl") return cut(wanted) >> constant;
    return (opcode === "ashr" ? withSign : cut)(cut(wanted) << constant);
  }

  /** What is used of a local variable from a store to it until the next. */
  #loadedAfter(store: Located, depth: number): bigint {
    const variable = parseAccess(store.rest).address;
    const type = parseOperand(splitOutside(store.rest, ",")[0]).type;
    const accesses = Map.groupBy(this.#users.get(variable)!, ({ block }) => block.label);
    const ways = [{ label: store.block.label, from: store.position + 1 }];
    const seen = new Set<string>();
    let bits = 0n;
    for (let way; bits !== ALL && (way = ways.pop());) {
      const later = accesses.get(way.label)?.filter(({ position }) => position >= way.from) ?? [];
      // A union's members are loaded and stored at one address, with types of their own.
      if (later.some(({ rest }) => !RegExp(`^${RegExp.escape(type)}[ ,]`).test(rest))) return ALL;
      const end = later.findIndex(({ opcode }) => opcode === "store");
      for (const load of end < 0 ? later : later.slice(0, end)) {
        bits |= this.#of(load.target!, depth);
      }
      for (const label of end < 0 ? this.#blocks.get(way.label)![0].block.successors : []) {
        if (seen.size < seen.add(label).size) ways.push({ label, from: 0 });
      }
    }
    return bits;
  }
}

/** The lines of some files that read a variable and use less than all of it. */
export function partlyUsedLoads(units: readonly Unit[]): CLoad[] {
  const loads = new Map<string, CLoad>();
  for (const unit of units) {
    for (const irFunction of unit.ir.functions.values()) {
      if (!unit.site(irFunction.debugId)) continue;
      const blocks = basicBlocks(irFunction);
      const addresses = new Addresses(unit, blocks);
      const uses = new Uses(blocks, addresses);
      const note = (by: Instruction, address: string, used: () => bigint): void => {
        const site = addresses.isPrivate(address) ? undefined : unit.site(by.debugId);
        const name = site && addresses.name(address, by.opcode === "load");
        if (!site || !name) return;
        const key = `${site.line}:${name}:${site.file}`;
        const bits = Number(BigInt.asIntN(32, used() | used() >> 32n));
        loads.set(key, { ...site, name, bits: bits | (loads.get(key)?.bits ?? 0) });
      };
      for (const each of uses.instructions) {
        if (each.opcode === "load") {
          note(each, parseAccess(each.rest).address, () => uses.ofLoad(each));
        }
        if (each.opcode !== "call" || / asm /.test(each.rest)) continue;
        // A routine that is given a variable's address may read it, as far as a site can tell.
        for (const { type, value } of parseSignature(`call ${each.rest}`).operands) {
          if (type === "ptr") note(each, value, () => ALL);
        }
      }
    }
  }
  return [...loads.values()].filter(({ bits }) => bits !== -1);
}
