import type { CSite } from "../wasm/image.ts";
import type { Probed } from "./constants.ts";
import { DataLayout } from "./data_layout.ts";
import { DebugInfo } from "./debug_info.ts";
import { type IrFunction, type IrModule, parseIr } from "./ir.ts";
import type { Source } from "./sources.ts";
import { isBuiltInPath, realPath } from "./tool_paths.ts";

/** One C file on its way from the compiler to the linker. */
export class Unit {
  readonly source: Source;
  readonly ir: IrModule;
  readonly debug: DebugInfo;
  readonly layout: DataLayout;
  readonly probed: Probed | undefined;
  readonly #sites = new Map<number | undefined, CSite | undefined>();
  readonly #paths = new Map<string, string>();

  constructor(source: Source, irText: string, probed?: Probed) {
    this.probed = probed;
    this.source = source;
    this.ir = parseIr(irText);
    this.debug = new DebugInfo(this.ir.metadata);
    this.layout = new DataLayout(this.ir.preamble);
  }

  /** The file's `main`. */
  get main(): IrFunction | undefined {
    return this.ir.functions.get("main");
  }

  /** Whether the file is a program. */
  get hasMain(): boolean {
    return this.main !== undefined;
  }

  /** The user's line that a debug record stands for. Lines of qsafe's own headers have none. */
  site(debugId: number | undefined): CSite | undefined {
    if (!this.#sites.has(debugId)) {
      const location = this.debug.location(debugId) ?? this.debug.variable(debugId).location;
      const site = location && !isBuiltInPath(location.path)
        ? { file: this.#realPath(location.path), line: location.line }
        : undefined;
      this.#sites.set(debugId, site);
    }
    return this.#sites.get(debugId);
  }

  #realPath(path: string): string {
    if (!this.#paths.has(path)) this.#paths.set(path, realPath(path));
    return this.#paths.get(path)!;
  }
}

/** What a site says of a call that leaves its file. */
export type CallDetails = Pick<CSite, "callee" | "outputs" | "functions">;

/** Numbers the sites of one function. The first is its definition. */
export class SiteTable {
  readonly sites: CSite[];
  readonly #function: string;
  readonly #numbers = new Map<string, number>();

  constructor(name: string, definition: CSite) {
    this.#function = name;
    this.sites = [definition];
  }

  /** The number of a site, the same for equal sites. */
  number({ file, line }: CSite, name?: string, call?: CallDetails): number {
    const key = `${line}:${name ?? ""}:${call?.callee ?? ""}:${file}`;
    if (!this.#numbers.has(key)) {
      const site = {
        file,
        line,
        function: this.#function,
        ...name && { name },
        ...call,
      };
      this.#numbers.set(key, this.sites.push(site) - 1);
    }
    return this.#numbers.get(key)!;
  }
}
