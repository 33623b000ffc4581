import { InputError } from "../../model/input_error.ts";
import {
  type CExternal,
  type CImage,
  type CSymbol,
  FIRST_EXTERNAL,
  GUARD_BYTES,
} from "../wasm/image.ts";
import { comparisons } from "./comparisons.ts";
import { INVOKE, SUPPORT } from "./convention.ts";
import type { FoundEntry } from "./entry_points.ts";
import { ADDED_ROUTINES, ASSEMBLY, Instrumenter } from "./instrument.ts";
import {
  debugIdOf,
  globalsIn,
  replaceGlobals,
  sourceName,
  splitOutside,
  withoutMetadata,
} from "./ir.ts";
import { CC1, runTool, type ToolFiles, type ToolResult } from "./llvm.ts";
import type { Definition, Symbols } from "./symbols.ts";
import { TypeTable } from "./types.ts";
import { SiteTable, type Unit } from "./unit.ts";

const LINKER = [
  ...["wasm-ld", "-shared", "--experimental-pic", "-Bsymbolic", "--strip-debug"],
  ...["--import-memory", "--shared-memory", "--unresolved-symbols=import-dynamic"],
];

/** Instruments compiled files and links them into one image. */
export async function link(symbols: Symbols, entries: readonly FoundEntry[]): Promise<CImage> {
  const writer = new ImageWriter(symbols);
  const texts = symbols.units.map((unit, index) => [`${index}.ll`, writer.rewrite(unit)]);
  const objects: ToolFiles = {};
  for (const [name, text] of texts) {
    const args = [...CC1, "-w", "-disable-llvm-passes", "-emit-obj", "-o", "-", name];
    objects[`${name}.o`] = output(await runTool(args, { [name]: text }), symbols);
  }
  const linked = await runTool([...LINKER, "-o", "out", ...Object.keys(objects)], objects);
  return writer.describe(output(linked, symbols), entries);
}

function output(result: ToolResult, symbols: Symbols): Uint8Array<ArrayBuffer> {
  if (result.ok) return result.output;
  const names = symbols.units.map((unit) => unit.source.name).join(", ");
  throw new InputError(`cannot generate code for ${names}:\n${result.diagnostics}`);
}

/** Gives every file's names their final meaning, and keeps the tables that describe the image. */
class ImageWriter {
  readonly #symbols: Symbols;
  readonly #sites = new SiteTable();
  readonly #routines = new Map<string, CExternal & { address: number }>();
  readonly #variables = new Map<string, CExternal>();

  constructor(symbols: Symbols) {
    this.#symbols = symbols;
  }

  /** The IR of one file, instrumented and renamed. */
  rewrite(unit: Unit): string {
    const { ir } = unit;
    const declarations = new Set<string>();
    const isCFunction = (name: string): boolean =>
      "body" in (this.#symbols.resolve(unit, name)?.item ?? {});
    const kept = this.#definitions(unit).map(({ item }) => item);
    const lines = kept.flatMap((item) =>
      "body" in item
        ? new Instrumenter(unit, item, this.#sites, isCFunction).rewrite()
        : variableLine(item.line)
    ).map((line) => replaceGlobals(line, (name) => this.#rename(unit, name, declarations)));
    return [
      ...ir.preamble,
      ...declarations,
      ...lines,
      SUPPORT,
      unit === this.#symbols.units[0] ? INVOKE : "",
    ].join("\n");
  }

  /** The image, once every file is rewritten and linked. */
  describe(wasm: Uint8Array<ArrayBuffer>, entries: readonly FoundEntry[]): CImage {
    const definitions = this.#symbols.units.flatMap((unit) => this.#definitions(unit));
    const types = new TypeTable();
    for (const { debug } of this.#symbols.units) types.addAll(debug);
    return {
      files: this.#symbols.units.map((unit) => unit.source.name),
      wasm,
      ...readNeeds(wasm),
      functions: definitions.flatMap(({ unit, item }) => {
        if (!("body" in item)) return [];
        const parameters = item.signature.operands.map(({ type }) => type);
        return { ...this.#symbol({ unit, item }), parameters };
      }),
      variables: definitions.flatMap(({ unit, item }) => {
        const { name, type } = unit.debug.variable(item.debugId);
        if (name === undefined) return [];
        return { ...this.#symbol({ unit, item }), name, type: types.describe(unit.debug, type) };
      }),
      types: types.structs,
      comparisons: comparisons(this.#symbols.units),
      entryPoints: entries.map((entry) => ({ ...this.#symbol(entry), kind: entry.kind })),
      externalRoutines: [...this.#routines.values()].map(({ name, site }) => ({ name, site })),
      externalVariables: [...this.#variables.values()],
      sites: this.#sites.sites,
    };
  }

  /** A file's definitions, less those that yield to another file's. */
  #definitions(unit: Unit): Definition[] {
    return [...unit.ir.variables.values(), ...unit.ir.functions.values()]
      .filter((item) => this.#symbols.resolve(unit, item.name)!.item === item)
      .map((item) => ({ unit, item }));
  }

  #rename(unit: Unit, name: string, declarations: Set<string>): string {
    if (name.startsWith("llvm.") || name.startsWith("qs.")) return `@${name}`;
    const definition = this.#symbols.resolve(unit, name);
    if (definition) {
      const symbol = `@${this.#symbols.symbol(definition)}`;
      if (definition.unit !== unit) {
        const isFunction = "body" in definition.item;
        declarations.add(
          isFunction ? `declare i32 ${symbol}(ptr, i32)` : `${symbol} = external global i8`,
        );
      }
      return symbol;
    }
    if (unit.ir.declaredFunctions.has(name) || ADDED_ROUTINES.includes(name)) {
      if (!this.#routines.has(name)) {
        const address = FIRST_EXTERNAL + this.#routines.size;
        this.#routines.set(name, { ...this.#firstUse(unit, name), address });
      }
      return `inttoptr (i32 ${this.#routines.get(name)!.address} to ptr)`;
    }
    if (!this.#variables.has(name)) this.#variables.set(name, this.#firstUse(unit, name));
    const symbol = `@external.${[...this.#variables.keys()].indexOf(name)}`;
    declarations.add(`${symbol} = external global i8`);
    return symbol;
  }

  #firstUse(unit: Unit, name: string): CExternal {
    const lines = [
      ...[...unit.ir.functions.values()].flatMap(({ body }) => body),
      ...[...unit.ir.variables.values()].map(({ line }) => line),
    ];
    const use = lines.find((line) =>
      name === ASSEMBLY ? / asm /.test(line) : line.includes(name) && globalsIn(line).includes(name)
    );
    return { name: sourceName(name), site: this.#site(unit, debugIdOf(use ?? "")) };
  }

  #symbol(definition: Definition): CSymbol {
    return {
      name: sourceName(definition.item.name),
      symbol: this.#symbols.symbol(definition),
      site: this.#site(definition.unit, definition.item.debugId),
    };
  }

  #site(unit: Unit, debugId: number | undefined): number {
    return this.#sites.number(unit.site(debugId) ?? { file: unit.source.path, line: 1 });
  }
}

/**
 * Makes a variable an ordinary exported one, as names are unique by now and linkage is settled,
 * and leaves a gap after it.
 */
function variableLine(line: string): string {
  const [, name, kind, rest] = /^(@"[^"]*"|\S+) = .*?\b(global|constant|alias) (.*)/
    .exec(withoutMetadata(line))!;
  if (kind === "alias") return `${name} = protected alias ${rest}`;
  const [value, ...options] = splitOutside(rest, ",");
  const [type] = splitOutside(value, " ");
  const gap = `[${name.startsWith("@.str") ? 0 : GUARD_BYTES} x i8]`;
  const padded = `<{ ${type}, ${gap} }> <{ ${value}, ${gap} zeroinitializer }>`;
  const alignment = options.filter((option) => option.startsWith("align "));
  return [`${name} = protected ${kind} ${padded}`, ...alignment].join(", ");
}

/** Reads the first part of the dylink.0 section, whose numbers are LEB128. */
function readNeeds(
  wasm: Uint8Array<ArrayBuffer>,
): Pick<CImage, "dataBytes" | "dataAlignment" | "tableSize"> {
  const [section] = WebAssembly.Module.customSections(new WebAssembly.Module(wasm), "dylink.0");
  const numbers = [0];
  let scale = 1;
  for (const byte of new Uint8Array(section)) {
    numbers[numbers.length - 1] += (byte & 0x7f) * scale;
    scale = byte & 0x80 ? scale * 0x80 : 1;
    if (scale === 1) numbers.push(0);
  }
  const [_kind, _length, dataBytes, alignmentBits, tableSize] = numbers;
  return { dataBytes, dataAlignment: 2 ** alignmentBits, tableSize };
}
