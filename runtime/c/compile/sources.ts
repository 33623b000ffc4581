/**
 * Finds the headers that a C file may include. The compiler has no way to the disk, and the cache
 * must know its inputs without it, so includes are followed here, in every branch of every `#if`.
 * A name that a macro makes is learnt from the preprocessor.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import { dirname, isAbsolute, posix, resolve } from "node:path";
import { decodeText, readUserFile } from "../../model/user_file.ts";
import { normalizeSource, withoutComments } from "../wasm/source_text.ts";
import type { CFlags } from "./flags.ts";
import { builtInHeaders, followedByVendors } from "./headers.ts";
import { BUILT_IN, isDiskPath, realPath, toolPath } from "./tool_paths.ts";

/** Which is read when qsafe and an `-I` folder both have a kernel header of some name. */
export type HeaderChoice = "vendor" | "both" | "qsafe";

/** A C file and every header that it might include. */
export interface Source {
  /** The file's name as the user gave it. */
  readonly name: string;
  /** Its absolute path. */
  readonly path: string;
  readonly flags: Required<CFlags>;
  /** Normalized text, a character to a byte, by the compiler's paths. */
  readonly files: ReadonlyMap<string, string>;
  /** The paths of the file and of the headers that it reaches without passing through qsafe's. */
  readonly userFiles: readonly string[];
  /** The paths of a vendor's system headers, and of all that they include. */
  readonly systemFiles: ReadonlySet<string>;
  /** The names of qsafe's kernel headers that an `-I` folder has too. */
  readonly contested: ReadonlySet<string>;
  /** One of the files has an `#include MACRO`. */
  readonly hasComputedInclude: boolean;
}

/** A header, as a directive names it. */
interface Include {
  readonly header: string;
  readonly isQuoted: boolean;
}

/** A directive that the preprocessor obeyed, at the compiler's path. */
export interface Inclusion extends Include {
  readonly path: string;
  readonly line: number;
}

/** A file, and the names that it includes. */
interface Scanned {
  readonly text: string;
  readonly includes: readonly Include[];
  readonly hasComputedInclude: boolean;
}

/** How a file was reached. */
interface Route {
  /** The folder of the file that names it in quotes. */
  readonly beside?: string;
  readonly isSystem?: boolean;
}

/** Matches each directive that names a header, with the name in group 1 or 2. */
const INCLUDE =
  /(?:^[ \t\f\v]*#[ \t]*(?:include(?:_next)?|import)|__has_include\s*\()\s*(?:"([^"\n]+)"|<([^>\n]+)>)/gm;
const COMPUTED_INCLUDE = /^[ \t\f\v]*#[ \t]*include(?:_next)?[ \t]+[A-Za-z_]/m;
/** These belong to the compiler, so another system's are of no use. */
const COMPILER_HEADERS = ["stdarg.h", "varargs.h", "stddef.h", "stdbool.h"];

/** Reads the files of one build, each of them once. */
export class SourceReader {
  readonly #scanned = new Map<string, Scanned | undefined>();

  /** Reads a C file. */
  open(name: string, flags: Required<CFlags>): Input {
    const path = resolve(name);
    if (!this.#scanned.get(path)) this.#scanned.set(path, scan(readUserFile(name)));
    return new Input(name, flags, (file) => this.#find(file));
  }

  /** A header that cannot be read is the compiler's to report, if it is really included. */
  #find(path: string): Scanned | undefined {
    if (!this.#scanned.has(path)) {
      try {
        this.#scanned.set(path, scan(readUserFile(path)));
      } catch {
        this.#scanned.set(path, undefined);
      }
    }
    return this.#scanned.get(path);
  }
}

/** A C file, with the headers that it has under each choice. */
export class Input {
  readonly name: string;
  readonly flags: Required<CFlags>;
  readonly #find: (path: string) => Scanned | undefined;
  readonly #sources = new Map<HeaderChoice, Source>();
  readonly #learnt: Inclusion[] = [];

  constructor(name: string, flags: Required<CFlags>, find: (path: string) => Scanned | undefined) {
    this.name = name;
    this.flags = flags;
    this.#find = find;
  }

  /** Whether it includes a header that reading it could not tell. */
  get hasLearnt(): boolean {
    return this.#learnt.length > 0;
  }

  /** The file, and the headers that are known so far. */
  source(choice: HeaderChoice): Source {
    if (!this.#sources.has(choice)) {
      const { name, flags } = this;
      const path = resolve(name);
      const walk = new HeaderWalk(flags, choice, this.#find);
      this.#sources.set(choice, { name, path, flags, ...walk.from(path, this.#learnt) });
    }
    return this.#sources.get(choice)!;
  }

  /** Takes note of what the preprocessor included. Returns whether any of it is news. */
  learn(inclusions: readonly Inclusion[]): boolean {
    const news = inclusions.filter(({ path, header, isQuoted }) => {
      const file = isDiskPath(path) ? this.#find(realPath(path)) : undefined;
      return file?.hasComputedInclude &&
        ![...file.includes, ...this.#learnt.filter((each) => each.path === path)]
          .some((each) => each.header === header && each.isQuoted === isQuoted);
    });
    this.#learnt.push(...news);
    if (news.length > 0) this.#sources.clear();
    return news.length > 0;
  }
}

/** Gathers what one file includes. */
class HeaderWalk {
  readonly #flags: Required<CFlags>;
  readonly #choice: HeaderChoice;
  readonly #find: (path: string) => Scanned | undefined;
  readonly #files = new Map<string, string>();
  readonly #onDisk = new Map<string, Scanned>();
  readonly #system = new Set<string>();
  readonly #contested = new Set<string>();
  /** qsafe's headers that are needed, by their paths in {@linkcode builtInHeaders}. */
  readonly #builtIn = new Map<string, string>();

  constructor(
    flags: Required<CFlags>,
    choice: HeaderChoice,
    find: (path: string) => Scanned | undefined,
  ) {
    this.#flags = flags;
    this.#choice = choice;
    this.#find = find;
  }

  from(path: string, learnt: readonly Inclusion[]): Omit<Source, "name" | "path" | "flags"> {
    this.#add(path, {});
    for (const header of this.#flags.forceIncludes) {
      if (isAbsolute(header)) this.#add(header, {});
      else this.#follow(header, {});
    }
    for (const { path, header, isQuoted } of learnt) {
      if (!this.#files.has(path)) continue;
      const beside = isQuoted ? dirname(realPath(path)) : undefined;
      this.#follow(header, { beside, isSystem: this.#system.has(path) });
    }
    const userFiles = [...this.#onDisk.keys()].map(toolPath);
    for (const [name, text] of this.#builtIn) {
      this.#files.set(BUILT_IN + name, text);
      for (const [, quoted, angled] of text.matchAll(INCLUDE)) this.#follow(quoted ?? angled, {});
    }
    return {
      files: this.#files,
      userFiles,
      systemFiles: this.#system,
      contested: this.#contested,
      hasComputedInclude: [...this.#onDisk.values()].some((file) => file.hasComputedInclude),
    };
  }

  #add(path: string, { isSystem }: Route): void {
    const file = this.#find(path);
    const isKnown = isSystem ? this.#system.has(toolPath(path)) : this.#onDisk.has(path);
    if (!file || isKnown) return;
    this.#onDisk.set(path, file);
    this.#files.set(toolPath(path), file.text);
    if (isSystem) this.#system.add(toolPath(path));
    for (const { header, isQuoted } of file.includes) {
      this.#follow(header, { beside: isQuoted ? dirname(path) : undefined, isSystem });
    }
  }

  #follow(header: string, { beside, isSystem }: Route): void {
    if (header.startsWith("/")) return this.#followAbsolute(header);
    const headers = builtInHeaders();
    const kernel = posix.join("include", header);
    const isKernel = headers.has(kernel);
    const isQsafes = isKernel && (this.#choice === "qsafe" || COMPILER_HEADERS.includes(header));
    // "../h/stream.h" is how HP-UX code names a system header, even inside a vendor's tree.
    const isRelative = isKernel && header.startsWith("../");
    const searched = isQsafes
      ? []
      : [...isRelative && beside ? [beside] : [], ...this.#flags.includes];
    const folders = searched.filter((folder) => this.#find(resolve(folder, header)));
    const isVendors = this.#choice !== "qsafe" && (isSystem || /^(sys|\.\.\/h)\//.test(header));
    if (beside !== undefined && !isRelative) {
      this.#add(resolve(beside, header), { isSystem: isVendors });
    }
    for (const folder of folders) {
      this.#add(resolve(folder, header), { isSystem: isVendors || isKernel });
    }
    const builtIn = isKernel ? kernel : posix.join("fallback", header);
    if (folders.length === 0) {
      if (headers.has(builtIn)) this.#builtIn.set(builtIn, headers.get(builtIn)!);
    } else if (isKernel) {
      this.#contested.add(header);
      if (this.#choice === "both" && !isRelative) {
        this.#builtIn.set(kernel, followedByVendors(header));
      }
    }
  }

  /** /usr/include is the target system's, and not this machine's: it stands for the search path. */
  #followAbsolute(path: string): void {
    const [, header] = /^\/usr\/include\/+(.*)/.exec(path) ?? [];
    const name = header ? `<${header}>` : `"${toolPath(resolve(path))}"`;
    this.#files.set(posix.normalize(path), Buffer.from(`#include ${name}\n`).toString("latin1"));
    if (header) this.#follow(header, {});
    else this.#add(resolve(path), {});
  }
}

function scan(bytes: Uint8Array): Scanned {
  const text = Buffer.from(normalizeSource(bytes)).toString("latin1");
  const code = withoutComments(text);
  const includes = [...code.matchAll(INCLUDE)].map(([, quoted, angled]) => ({
    header: decodeText(Buffer.from(quoted ?? angled, "latin1")),
    isQuoted: quoted !== undefined,
  }));
  return { text, includes, hasComputedInclude: COMPUTED_INCLUDE.test(code) };
}
