import type { Arch } from "../../../cpu/arch.ts";
import {
  type CBlock,
  type CExternal,
  type CFileStart,
  type CFunction,
  type CImage,
  type CLocal,
  type CSite,
  type CSymbol,
  type CTest,
  FIRST_EXTERNAL,
  GUARD_BYTES,
} from "../wasm/image.ts";
import { argumentWords } from "./convention.ts";
import type { DataLayout } from "./data_layout.ts";
import { DebugInfo } from "./debug_info.ts";
import type { FoundEntry } from "./entry_points.ts";
import type { FileBlock, FileFlow } from "./flow.ts";
import { flatten } from "./initializers.ts";
import { ADDED_ROUTINES, ASSEMBLY, type FileContext, Instrumenter } from "./instrument.ts";
import {
  alignmentIn,
  debugIdOf,
  globalsIn,
  type IrFunction,
  type IrVariable,
  parseIr,
  parseSignature,
  replaceGlobals,
  sourceName,
  splitOutside,
  withoutMetadata,
} from "./ir.ts";
import { Lowering } from "./lowering.ts";
import { support } from "./support.ts";
import type { Definition, Symbols } from "./symbols.ts";
import { TypeTable } from "./types.ts";
import type { Unit } from "./unit.ts";
import { partlyUsedLoads } from "./used_bits.ts";

/** A function that has been rewritten. */
interface Written {
  readonly unit: Unit;
  readonly function: CFunction;
  /** The number of its file's first block, and that of its own. */
  readonly fileBlock: number;
  readonly firstBlock: number;
  readonly blocks: readonly FileBlock[];
}

/** Gives every file's names their final meaning, and keeps the tables that describe the image. */
export class ImageWriter {
  readonly #symbols: Symbols;
  readonly #sites: CSite[] = [];
  readonly #fileStarts: CFileStart[] = [];
  readonly #written = new Map<Definition["item"], Written>();
  #blockCount = 0;
  readonly #tests: CTest[] = [];
  readonly #routines = new Map<string, CExternal & { address: number }>();
  readonly #variables = new Map<string, CExternal>();

  readonly #pointers: CImage["pointers"][number][] = [];
  readonly #alignment: number;
  readonly #types: TypeTable;

  constructor(symbols: Symbols, { alignment, isBigEndian }: Arch) {
    this.#types = new TypeTable(isBigEndian);
    [this.#symbols, this.#alignment] = [symbols, alignment];
  }

  /** The IR of the next file, instrumented and renamed. */
  rewrite(unit: Unit): string {
    const [functions, blocks, tests] = [this.#written.size, this.#blockCount, this.#tests.length];
    const number = this.#fileStarts.push({ functions, blocks, tests }) - 1;
    this.#types.addAll(unit.debug);
    const flow: FileFlow = { blocks: [], tests: [] };
    const isCFunction = (name: string): boolean =>
      "body" in (this.#symbols.resolve(unit, name)?.item ?? {});
    const { layout, ir, hasMain } = unit;
    const lowering = new Lowering(
      layout,
      (name) => !hasMain && !isCFunction(name) && !ir.declaredFunctions.has(name),
    );
    const file: FileContext = {
      unit,
      lowering,
      alignment: this.#alignment,
      isCFunction,
      flow: unit.hasMain ? undefined : flow,
    };
    const declarations = new Set<string>();
    const names = new Map<string, string>();
    const rename = (name: string): string =>
      names.get(name) ?? names.set(name, this.#rename(unit, name, declarations)).get(name)!;
    const lines = this.#definitions(unit)
      .flatMap(({ item }) =>
        "body" in item ? this.#write(file, item) : this.#variableLine(unit, item)
      )
      .map((line) => replaceGlobals(line, rename));
    this.#blockCount += flow.blocks.length;
    for (const test of flow.tests) this.#tests.push({ ...test, block: blocks + test.block });
    const types = [...layout.named].map(([name, body]) =>
      `${name} = type ${layout.inMemory(body)}`
    );
    const added = support(number, lowering);
    return [...types, ...declarations, ...lines, added, ...lowering.helpers.values()].join("\n");
  }

  /** All of the image but its code, once every file is rewritten. */
  describe(
    entries: readonly FoundEntry[],
  ): Omit<CImage, "wasm" | "dataBytes" | "dataAlignment" | "tableSize"> {
    const { units } = this.#symbols;
    const types = this.#types;
    for (const { probed } of units) {
      if (probed?.ir) types.addAll(new DebugInfo(parseIr(probed.ir).metadata));
    }
    const constants = units.flatMap(({ probed }) => probed?.constants ?? []).sort((a, b) =>
      +!a.isTested - +!b.isTested
    );
    const written = [...this.#written.values()];
    return {
      files: units.map((unit) => unit.source.name),
      fileStarts: this.#fileStarts,
      functions: written.map((each) => each.function),
      variables: units.flatMap((unit) => this.#definitions(unit)).flatMap(({ unit, item }) => {
        const { name, type } = unit.debug.variable(item.debugId);
        if (name === undefined) return [];
        return { ...this.#symbol({ unit, item }), name, type: types.describe(unit.debug, type) };
      }),
      types: types.structs,
      constants: [...Map.groupBy(constants, ({ name }) => name).values()].map(([first]) => first),
      pointers: this.#pointers,
      loads: partlyUsedLoads(units),
      blocks: written.flatMap((each) => each.blocks.map((block) => this.#block(each, block))),
      tests: this.#tests,
      callbacks: [...new Set(written.flatMap((each) => this.#callbacksOf(each)))],
      entryPoints: entries.map((entry) => ({ ...this.#symbol(entry), kind: entry.kind })),
      externalRoutines: [...this.#routines.values()].map(({ address: _, ...external }) => external),
      externalVariables: [...this.#variables.values()],
      sites: this.#sites,
    };
  }

  /** Makes a variable an ordinary exported one, as names are unique by now, and leaves a gap after it. */
  #variableLine(unit: Unit, item: IrVariable): string {
    const [, name, kind, rest] = /^(@"[^"]*"|\S+) = .*?\b(global|constant|alias) (.*)/.exec(
      withoutMetadata(item.line),
    )!;
    if (kind === "alias") return `${name} = protected alias ${rest}`;
    const [value, ...options] = splitOutside(rest, ",");
    const { constant, offsets } = flatten(
      value,
      name.startsWith("@.str") ? 0 : GUARD_BYTES,
      unit.layout,
    );
    if (offsets.length > 0) {
      this.#pointers.push({ symbol: this.#symbols.symbol({ unit, item }), offsets });
    }
    return `${name} = protected ${kind} ${constant}, align ${
      Math.max(alignmentIn(options.join()), this.#alignment)
    }`;
  }

  #write(file: FileContext, item: IrFunction): string[] {
    const { unit, flow } = file;
    const start = this.#fileStarts.at(-1)!;
    const before = flow?.blocks.length ?? 0;
    const index = this.#written.size - start.functions;
    const { lines, sites, places } = new Instrumenter(file, item).rewrite(index);
    const symbol = this.#symbol({ unit, item });
    for (const site of sites.slice(1)) this.#sites.push(site);
    const parameters = item.signature.operands.map(({ type }) => type);
    const { debug } = unit;
    const pointees = debug.parameterTypes(item.debugId)
      .map((type) => debug.tag(debug.number(debug.underlying(type), "baseType")));
    const locals = item.body.flatMap((line): CLocal[] => {
      const [, value, id] = /#dbg_declare\(ptr (\S+), !(\d+)/.exec(line) ?? [];
      const [name, below] = [debug.string(+id, "name"), places.get(value)];
      if (name === undefined || below === undefined) return [];
      const type = this.#types.describe(debug, debug.number(+id, "type"));
      return [{ name, below, type, ...debug.number(+id, "arg") && { isArgument: true } }];
    });
    this.#written.set(item, {
      unit,
      function: { ...symbol, parameters, pointees, locals, siteCount: sites.length },
      fileBlock: start.blocks,
      firstBlock: start.blocks + before,
      blocks: flow?.blocks.slice(before) ?? [],
    });
    return lines;
  }

  #block({ unit, function: { name, site }, fileBlock }: Written, block: FileBlock): CBlock {
    const names = [...block.called, ...block.passed];
    const externals = [...block.called].filter((each) => !this.#symbols.resolve(unit, each));
    return {
      function: name,
      lines: block.lines.map((line) => site + line),
      successors: block.successors.map((next) => fileBlock + next),
      calls: this.#functionsNamed(unit, names).map(({ firstBlock }) => firstBlock),
      ...externals.length > 0 && { externals: externals.map(sourceName) },
      ...block.guard !== undefined && { guard: site + block.guard },
    };
  }

  #callbacksOf({ unit, blocks }: Written): string[] {
    return this.#functionsNamed(unit, blocks.flatMap(({ passed }) => [...passed]))
      .map((each) => each.function.name);
  }

  /** The user's functions among what some names mean in a file. */
  #functionsNamed(unit: Unit, names: readonly string[]): Written[] {
    return names.flatMap((name) => this.#symbols.resolve(unit, name) ?? [])
      .flatMap(({ item }) => this.#written.get(item) ?? [])
      .filter(({ blocks }) => blocks.length > 0);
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
        this.#routines.set(name, { ...this.#external(unit, name), address });
      }
      return `inttoptr (i32 ${this.#routines.get(name)!.address} to ptr)`;
    }
    if (!this.#variables.has(name)) this.#variables.set(name, this.#external(unit, name));
    const symbol = `@external.${[...this.#variables.keys()].indexOf(name)}`;
    declarations.add(`${symbol} = external global i8`);
    return symbol;
  }

  #external(unit: Unit, name: string): CExternal {
    const isUse = (line: string): boolean =>
      name === ASSEMBLY
        ? / asm /.test(line)
        : line.includes(name) && globalsIn(line).includes(name);
    const { functions, variables, declarations } = unit.ir;
    const use = functions.values().flatMap(({ body }) => body.filter(isUse)).next().value ??
      variables.values().map(({ line }) => line).find(isUse);
    return {
      name: sourceName(name),
      site: this.#site(unit, debugIdOf(use ?? "")),
      ...declaredType(declarations.get(name) ?? "", unit.layout),
    };
  }

  #symbol(definition: Definition): CSymbol {
    return {
      name: sourceName(definition.item.name),
      symbol: this.#symbols.symbol(definition),
      site: this.#site(definition.unit, definition.item.debugId),
    };
  }

  #site(unit: Unit, debugId: number | undefined): number {
    return this.#sites.push(unit.site(debugId) ?? { file: unit.source.path, line: 1 }) - 1;
  }
}

/** What the line that declares a routine or a variable says of its type. */
function declaredType(
  line: string,
  layout: DataLayout,
): Pick<CExternal, "isPointer" | "words" | "bytes"> {
  if (line.startsWith("declare ")) {
    const { result, operands, isVariadic } = parseSignature(line);
    const words = isVariadic ? undefined : argumentWords(operands, layout);
    return { isPointer: result === "ptr", words, ...result === "void" && { bytes: 0 } };
  }
  const [, type] = / (?:global|constant) (ptr|i\d+)\b/.exec(line) ?? [];
  return {
    isPointer: type === "ptr",
    bytes: type === undefined ? undefined : layout.of(type).size,
  };
}
