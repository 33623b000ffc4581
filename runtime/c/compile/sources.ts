/**
 * Finds the headers that a C file may include. The compiler has no way to the disk, and the cache
 * must know its inputs without it, so includes are followed here, in every branch of every `#if`.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import { dirname, isAbsolute, posix, resolve } from "node:path";
import { decodeText, readUserFile } from "../../model/user_file.ts";
import { normalizeSource, withoutComments } from "../wasm/source_text.ts";
import type { CFlags } from "./flags.ts";
import { builtInHeaders, followedByVendors } from "./headers.ts";
import { BUILT_IN, toolPath } from "./tool_paths.ts";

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
  /** The file and the headers beside it, without comments: enough to guess what it is. */
  readonly code: string;
}

/** A file, and the names that it includes. */
interface Scanned {
  readonly text: string;
  /** The text without comments. */
  readonly code: string;
  readonly includes: readonly { header: string; isQuoted: boolean }[];
}

/** How a file was reached. */
interface Route {
  /** The folder of the file that names it in quotes. */
  readonly beside?: string;
  /** Through quoted names only, each found beside its includer. */
  readonly isLocal?: boolean;
  readonly isSystem?: boolean;
}

/** Matches each directive that names a header, with the name in group 1 or 2. */
export const INCLUDE: RegExp =
  /(?:^[ \t\f\v]*#[ \t]*(?:include(?:_next)?|import)|__has_include\s*\()\s*(?:"([^"\n]+)"|<([^>\n]+)>)/gm;
const COMPUTED_INCLUDE = /^[ \t\f\v]*#[ \t]*include[ \t]+[A-Za-z_]/m;
/** These belong to the compiler, so another system's are of no use. */
const COMPILER_HEADERS = ["stdarg.h", "varargs.h", "stddef.h", "stdbool.h"];

/** Reads the files of one build, each of them once. */
export class SourceReader {
  readonly #scanned = new Map<string, Scanned | undefined>();

  /** Reads a C file and its headers. */
  read(name: string, flags: Required<CFlags>, choice: HeaderChoice): Source {
    const path = resolve(name);
    if (!this.#scanned.get(path)) this.#scanned.set(path, scan(readUserFile(name)));
    const walk = new HeaderWalk(flags, choice, (file) => this.#find(file));
    return { name, path, flags, ...walk.from(path) };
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

/** Gathers what one file includes. */
class HeaderWalk {
  readonly #flags: Required<CFlags>;
  readonly #choice: HeaderChoice;
  readonly #find: (path: string) => Scanned | undefined;
  readonly #files = new Map<string, string>();
  readonly #onDisk = new Map<string, Scanned>();
  readonly #system = new Set<string>();
  readonly #contested = new Set<string>();
  readonly #localCode: string[] = [];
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

  from(path: string): Omit<Source, "name" | "path" | "flags"> {
    this.#add(path, { isLocal: true });
    for (const header of this.#flags.forceIncludes) {
      if (isAbsolute(header)) this.#add(header, { isLocal: true });
      else this.#follow(header, {});
    }
    this.#followComputed();
    const userFiles = [...this.#onDisk.keys()].map(toolPath);
    for (const [name, text] of this.#builtIn) {
      this.#files.set(BUILT_IN + name, text);
      for (const [, quoted, angled] of text.matchAll(INCLUDE)) this.#follow(quoted ?? angled, {});
    }
    const code = this.#localCode.join("\n");
    const files = this.#files;
    return { files, userFiles, systemFiles: this.#system, contested: this.#contested, code };
  }

  #add(path: string, { isLocal, isSystem }: Route): void {
    const file = this.#find(path);
    const isKnown = isSystem ? this.#system.has(toolPath(path)) : this.#onDisk.has(path);
    if (!file || isKnown) return;
    this.#onDisk.set(path, file);
    this.#files.set(toolPath(path), file.text);
    if (isSystem) this.#system.add(toolPath(path));
    if (isLocal) this.#localCode.push(file.code);
    for (const { header, isQuoted } of file.includes) {
      this.#follow(header, { beside: isQuoted ? dirname(path) : undefined, isLocal, isSystem });
    }
  }

  #follow(header: string, { beside, isLocal, isSystem }: Route): void {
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
      this.#add(resolve(beside, header), { isLocal, isSystem: isVendors });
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

  /** `#include MACRO` may lead to any header that a directive or a -D mentions. */
  #followComputed(): void {
    for (const [path, { code }] of this.#onDisk) {
      if (this.#system.has(toolPath(path)) || !COMPUTED_INCLUDE.test(code)) continue;
      const texts = [...this.#flags.defines, ...[...this.#onDisk.values()].map(({ code }) => code)];
      const directives = texts.join("\n").match(/^[ \t\f\v]*#.*|^\w+=.*/gm) ?? [];
      for (const header of new Set(directives.join("\n").match(/[\w./-]+\.(?:h|c|inc|def)\b/g))) {
        this.#follow(header, { beside: dirname(path) });
      }
    }
  }
}

function scan(bytes: Uint8Array): Scanned {
  const text = Buffer.from(normalizeSource(bytes)).toString("latin1");
  const code = withoutComments(text);
  const includes = [...code.matchAll(INCLUDE)].map(([, quoted, angled]) => ({
    header: decodeText(Buffer.from(quoted ?? angled, "latin1")),
    isQuoted: quoted !== undefined,
  }));
  return { text, code, includes };
}
