/**
 * Compiling against a vendor's system headers. They are used as they are, except for what the kernel
 * shares with modules: its constants, its routines and the layouts of its structures.
 *
 * @module
 */
import { posix } from "node:path";
import { InputError } from "../../model/input_error.ts";
import { DebugInfo } from "./debug_info.ts";
import { namedTypes } from "./declared_types.ts";
import { applyEdits, type Files } from "./edits.ts";
import { parseIr } from "./ir.ts";
import { type KernelAbi, preludeFor } from "./kernel_abi.ts";
import type { Source } from "./sources.ts";
import { realPath } from "./tool_paths.ts";
import { findMismatches } from "./vendor_layouts.ts";
import { adaptMacros, redefine } from "./vendor_macros.ts";

const PROBE = "__qsafe_probe_";

/** The system headers of the files that have the same flags. Each is adapted once. */
export class VendorHeaders {
  readonly abi: KernelAbi;
  readonly #adapted: Files = new Map();
  readonly #mended = new Set<string>();
  /** The tags that the headers define, and the types that have been compared with the kernel's. */
  readonly #tags = new Set<string>();
  #seen: Set<string> | undefined;

  constructor(abi: KernelAbi) {
    this.abi = abi;
  }

  /** Whether no file has been compiled yet, so that the first try is sure to need another. */
  get isFresh(): boolean {
    return this.#seen === undefined;
  }

  /** Adapts the headers of a source, as far as is known yet. Returns the lines that they need first. */
  prepare(files: Files, { systemFiles }: Source): string[] {
    for (const header of systemFiles) {
      if (!this.#adapted.has(header)) {
        const text = files.get(header)!;
        this.#adapted.set(header, adaptMacros(text, this.abi));
        for (const [, tag] of text.matchAll(/\bstruct\s+(\w+)\s*\{/g)) this.#tags.add(tag);
      }
      files.set(header, this.#adapted.get(header)!);
    }
    return preludeFor(this.abi, [...systemFiles].map((header) => files.get(header)!));
  }

  /** C that gives each shared structure not yet seen a debug record, though only a sizeof uses it. */
  get probes(): string {
    const probes = [...this.abi.structs.keys()].filter((name) => !this.#seen?.has(name))
      .filter((name) => !name.startsWith("struct ") || this.#tags.has(name.slice("struct ".length)))
      // Where the typedef does not exist, its name is read as that of an int parameter.
      .map((name, index) => `void (*${PROBE}${index})(const ${name});`);
    return `#pragma clang diagnostic ignored "-Weverything"\n${probes.join(" ")}\n`;
  }

  /**
   * Checks a compiled file against the kernel. Returns its final IR, or else mends the headers in
   * `files` for another try.
   *
   * @throws {InputError} If a definition differs from the kernel's and cannot be mended.
   */
  accept(ir: string, files: Files, { systemFiles }: Source): string | undefined {
    const module = parseIr(ir);
    const debug = new DebugInfo(module.metadata);
    const mismatches = findMismatches(debug, this.abi, files, systemFiles);
    const complete = namedTypes(debug).filter(({ type }) => debug.sizeBytes(type) > 0);
    this.#seen = new Set([...this.#seen ?? [], ...complete.map(({ name }) => name)]);
    for (const { name, path, line, edits } of mismatches) {
      const key = `${path}:${line} ${name}`;
      if (edits.length === 0 || this.#mended.has(key)) {
        throw new InputError(
          `${
            realPath(path)
          }:${line}: error: ${name} is not as qsafe's kernel has it, and cannot be made so`,
        );
      }
      this.#mended.add(key);
    }
    applyEdits(files, mismatches.flatMap(({ edits }) => edits));
    for (const { path, added } of mismatches) {
      files.set(
        path,
        redefine(files.get(path)!, (name) => added.includes(name) ? null : undefined),
      );
      this.#adapted.set(path, files.get(path)!);
    }
    if (mismatches.length > 0) return undefined;
    // What a vendor's inline routine did in place of the kernel's, the kernel would not see.
    const isReplaced = (name: string): boolean =>
      this.abi.externs.has(name) &&
      systemFiles.has(
        posix.normalize(debug.location(module.functions.get(name)?.debugId)?.path ?? ""),
      );
    return ir.replace(new RegExp(`^@${PROBE}.*\n`, "gm"), "").replace(
      /^define [^@\n]*@(\w+)\([^]*?^\}$/gm,
      (definition, name) => isReplaced(name) ? `declare void @${name}()` : definition,
    );
  }
}
