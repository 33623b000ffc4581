import { dirname, isAbsolute, resolve } from "node:path";
import { InputError } from "../../model/input_error.ts";
import { normalizeSource, withoutComments } from "../wasm/source_text.ts";
import type { CFlags } from "./flags.ts";

/** A C file and every header of the user's that it might include. */
export interface Source {
  /** The file's name as the user gave it. */
  readonly name: string;
  /** Its absolute path. */
  readonly path: string;
  readonly flags: Required<CFlags>;
  /** Normalized contents by absolute path, the file itself first. */
  readonly files: ReadonlyMap<string, Uint8Array>;
  /** The file and the headers beside it, without comments: enough to guess what it is. */
  readonly code: string;
}

const INCLUDE =
  /(?:^[ \t\f\v]*#[ \t]*(?:include(?:_next)?|import)|__has_include\s*\()\s*(?:"([^"\n]+)"|<([^>\n]+)>)/gm;
const COMPUTED_INCLUDE = /^[ \t\f\v]*#[ \t]*include[ \t]+[A-Za-z_]/m;

/**
 * Reads a C file and its headers. The compiler has no way to the disk and the cache must know its
 * inputs without it, so includes are followed here, in every branch of every `#if`.
 */
export function readSource(
  name: string,
  flags: Required<CFlags>,
  isBuiltInName: (name: string) => boolean,
): Source {
  const path = resolve(name);
  const files = new Map<string, Uint8Array>();
  const texts = new Map<string, string>();
  const code: string[] = [];

  function add(file: string, bytes: Uint8Array, isLocal: boolean): void {
    const normalized = normalizeSource(bytes);
    const text = withoutComments(new TextDecoder().decode(normalized));
    files.set(file, normalized);
    texts.set(file, text);
    if (isLocal) code.push(text);
    for (const [, quoted, angled] of text.matchAll(INCLUDE)) {
      follow(quoted ?? angled, quoted === undefined ? undefined : dirname(file), isLocal);
    }
  }

  function follow(header: string, beside: string | undefined, isLocal: boolean): void {
    const isBuiltIn = isBuiltInName(header);
    const folders = isBuiltIn ? [] : [...flags.includes];
    // "../h/stream.h" is how HP-UX code names a system header, even inside a vendor's tree.
    if (beside !== undefined && !(isBuiltIn && header.startsWith("../"))) folders.unshift(beside);
    for (const folder of folders) {
      const file = resolve(folder, header);
      if (files.has(file)) continue;
      const bytes = readIfPresent(file);
      if (bytes) add(file, bytes, isLocal && folder === beside);
    }
  }

  add(path, readInput(name), true);
  for (const header of flags.forceIncludes) {
    follow(header, isAbsolute(header) ? dirname(header) : undefined, true);
  }
  for (const [file, text] of texts) {
    if (!COMPUTED_INCLUDE.test(text)) continue;
    const everything = [...flags.defines, ...texts.values()].join("\n");
    const directives = everything.match(/^[ \t\f\v]*#.*|^\w+=.*/gm) ?? [];
    for (const header of new Set(directives.join("\n").match(/[\w./-]+\.(?:h|c|inc|def)\b/g))) {
      follow(header, dirname(file), false);
    }
  }
  return { name, path, flags, files, code: code.join("\n") };
}

function readInput(name: string): Uint8Array {
  try {
    return Deno.readFileSync(name);
  } catch (error) {
    const reason = error instanceof Deno.errors.NotFound
      ? "no such file"
      : (error as Error).message;
    throw new InputError(`cannot read ${name}: ${reason}`);
  }
}

/** A header that cannot be read is the compiler's to report, if it is really included. */
function readIfPresent(path: string): Uint8Array | undefined {
  try {
    return Deno.readFileSync(path);
  } catch {
    return undefined;
  }
}
