/**
 * The views of a layout. Their accessors are compiled from source text, so that each has its offset as
 * a constant and an inline cache of its own. Closures over the offset would all share one cache, and
 * could not be inlined.
 *
 * @module
 */
import type { Field, FieldType } from "./layout.ts";
import { mem, REGIONS } from "./memory.ts";
import * as words from "./words.ts";

/** Sees each access to a watched structure just before it happens, while `on` is set. */
export const watch = {
  on: false,
  access(_address: number, _size: number, _isWrite: boolean): void {},
  /** Sees a value that is not of the JavaScript type that a field of its kind usually holds. */
  mistyped(_value: unknown, _field: string, _kind: string): void {},
  /** Comes last before a store. */
  store(_address: number, _size: number): void {},
  misaligned(address: number, name: string): void {
    throw new RangeError(`Cannot view a ${name} at the misaligned address ${address}`);
  },
};

/** The `prototype`, `is` and `at` of a layout. */
export function compileViews(
  name: string,
  fields: Field[],
  size: number,
  align: number,
  watched: boolean,
): object {
  const links: unknown[] = [];
  const accessors = fields.map(({ name: field, offset, type }) => {
    const source = accessorSource(type, `${name}.${field}`, links, watched);
    const { load, store, declaration = "" } = source;
    const key = JSON.stringify(field);
    return `${declaration}
      get ${key}() { const a = this.addr + ${offset}; ${load} }
      set ${key}(v) { const a = this.addr + ${offset}; ${store} }`;
  });
  // Live structures of one type cannot overlap, so the address over the size picks one slot each.
  // A view that loses its slot is kept, because something may still hold it and compare it.
  const shift = Math.min(4, Math.floor(Math.log2(size)));
  return compile(
    `class View {
      constructor(addr) { this.addr = addr; ${watched ? "Object.preventExtensions(this);" : ""} }
      valueOf() { return this.addr; }
      ${accessors.join("\n")}
    }
    const pages = new Array(${(REGIONS.heap.end >>> shift >>> 10) + 1}).fill(undefined);
    const displaced = new Map();
    function miss(a) {
      if (a & ${Math.min(align, 4) - 1}) watch.misaligned(a, ${JSON.stringify(name)});
      if (!(a >= 0 && a < ${REGIONS.heap.end})) return new View(a | 0);
      const slot = a >>> ${shift};
      const page = pages[slot >>> 10] ??= new Array(1024).fill(undefined);
      const old = page[slot & 1023];
      if (old !== undefined) displaced.set(old.addr, old);
      return page[slot & 1023] = displaced.get(a) ?? new View(a | 0);
    }
    return {
      prototype: View.prototype,
      is: (v) => v instanceof View,
      at(a) {
        const slot = a >>> ${shift};
        const view = pages[slot >>> 10]?.[slot & 1023];
        return view !== undefined && view.addr === a ? view : miss(a);
      },
    };`,
    links,
  );
}

function compileArray(type: FieldType, name: string, watched: boolean): object {
  const element = type.element!;
  const length = type.size / element.size;
  const links: unknown[] = [];
  const { load, store, declaration = "" } = accessorSource(element, name, links, watched);
  const locate = `if (!(i >= 0 && i < ${length})) {
      throw new RangeError("Index " + i + " is outside an array of ${length}");
    }
    const a = this.addr + i * ${element.size};`;
  return compile(
    `return class {
      constructor(addr) { this.addr = addr; ${watched ? "Object.preventExtensions(this);" : ""} }
      ${declaration}
      get length() { return ${length}; }
      get(i) { ${locate} ${load} }
      set(i, v) { ${locate} ${store} }
    };`,
    links,
  );
}

function compile(body: string, links: unknown[]): object {
  const names = links.map((_, index) => `link${index}`);
  const helpers = `const { ${Object.keys(words)} } = words;`;
  const make = new Function("mem", "watch", "words", ...names, `"use strict"; ${helpers} ${body}`);
  return make(mem, watch, words, ...links);
}

/** The expression that reads a number or an address at `a`, and the statement that stores one there. */
function cellSource(
  { kind, size, isBigEndian }: FieldType,
): { read: string; write(value: string): string } {
  const isAddress = kind === "address" || kind === "pointer";
  if (size === 8 && isAddress) {
    return { read: "loadPointer(mem.i32, a)", write: (v) => `storePointer(mem.i32, a, ${v});` };
  }
  if (size === 8) {
    const [upper, lower] = [words.UPPER_AT, words.LOWER_AT].map((at) => `mem.i32[a + ${at} >> 2]`);
    const allOnes = kind === "u64" ? "n === 0xffffffff ? -1 : " : "";
    return {
      read: `${kind === "u64" ? "un" : ""}signedOf(inOrder(${upper}), inOrder(${lower}))`,
      write: (v) =>
        `const n = Math.trunc(${v});
        ${upper} = inOrder(${allOnes}Math.floor(n / 2 ** 32)); ${lower} = inOrder(n);`,
    };
  }
  const cell = `mem.${isAddress ? "i32" : kind}[a >> ${size >> 1}]`;
  if (!isBigEndian || size === 1) return { read: cell, write: (v) => `${cell} = ${v};` };
  const fit = kind === "u32" ? ">>> 0" : kind === "i16" ? "<< 16 >> 16" : "";
  return {
    read: `swap${8 * size}(${cell}) ${fit}`,
    write: (v) => `${cell} = swap${8 * size}(${v});`,
  };
}

/** The statements that load from, and store `v` at, address `a`. */
function accessorSource(
  type: FieldType,
  name: string,
  links: unknown[],
  watched: boolean,
): { load: string; store: string; declaration?: string } {
  const link = (value: unknown): string => `link${links.push(value) - 1}`;
  const usual = type.kind === "pointer"
    ? "v === null || v?.addr >= 0"
    : `typeof v === "${type.kind === "bool" ? "boolean" : "number"}"`;
  const check = `if (!(${usual})) watch.mistyped(v, ${JSON.stringify(name)}, "${type.kind}");
    watch.store(a, ${type.size});`;
  const seen = (isWrite: boolean): string =>
    watched
      ? `if (watch.on) { watch.access(a, ${type.size}, ${isWrite}); ${isWrite ? check : ""} }`
      : "";
  const plain = (value: string, write: string): { load: string; store: string } => ({
    load: `${seen(false)} return ${value};`,
    store: `${seen(true)} ${write}`,
  });
  const whole = `throw new TypeError("Cannot assign a whole ${type.kind}: assign its parts");`;
  // A field keeps the last view that it gave, since most pointers seldom change.
  const last = `#last${links.length}`;
  const declaration = `${last} = null;`;
  const remembered = (at: string, view: string): string =>
    `const v = this.${last}; return v !== null && v.addr === ${at} ? v : this.${last} = ${view};`;
  switch (type.kind) {
    case "struct":
      return { load: remembered("a", `${link(type)}.at(a)`), store: whole, declaration };
    case "array": {
      const made = `new ${link(compileArray(type, name, watched))}(a)`;
      return { load: remembered("a", made), store: whole, declaration };
    }
    case "bool":
      return plain("mem.u8[a] !== 0", "mem.u8[a] = v ? 1 : 0;");
    case "pointer": {
      const target = link({ layout: null, resolve: type.target });
      const view = `(${target}.layout ??= ${target}.resolve()).at(p)`;
      const { read, write } = cellSource(type);
      return {
        load: `${seen(false)} const p = ${read}; if (p === 0) return null; ${
          remembered("p", view)
        }`,
        declaration,
        store: `${seen(true)} ${write("v == null ? 0 : v.addr")}`,
      };
    }
    default: {
      const { read, write } = cellSource(type);
      return plain(read, write("v"));
    }
  }
}
