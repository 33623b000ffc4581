/**
 * From C to WebAssembly. clang compiles each file to LLVM IR, without optimization. That text is then
 * rewritten: a call goes before each access, every function gets one signature, and names are resolved
 * across files. Unlike clang's thread sanitizer pass, this leaves no access out and gives each a name.
 * It is lowered from the simulated machine to WebAssembly, and
 * clang and wasm-ld then make one module, which every CPU runs on the kernel's shared memory.
 *
 * @module
 */
import type { ArchName } from "../../../cpu/arch.ts";
import type { Annotation, CImage, CPlatform } from "../wasm/image.ts";
import { annotationsOf } from "./annotations.ts";
import { type ArchWish, chooseArch } from "./arch_choice.ts";
import type { Target } from "./clang.ts";
import { findEntryPoints, platformOf } from "./entry_points.ts";
import type { Preferences } from "./front_end.ts";
import { link } from "./link.ts";
import { announce } from "./llvm.ts";
import { platformInstalledOn, platformNamed } from "./platform_choice.ts";
import type { Input } from "./sources.ts";
import { Symbols } from "./symbols.ts";
import { Translator } from "./translator.ts";

/** What the compiler needs beside the sources. */
export interface CompileOptions extends Preferences, ArchWish {
  readonly platform: CPlatform | undefined;
}

/** The images of a build. */
export interface Compiled {
  readonly platform?: CPlatform;
  readonly arch: ArchName;
  readonly kernel?: CImage;
  readonly programs: readonly CImage[];
  readonly annotations: readonly Annotation[];
  /** What the user should read, each time that the build is used. */
  readonly notes: readonly string[];
}

/**
 * Compiles and links. The platform decides the predefined macros, and only the compiled entry points
 * tell it for sure, so files are compiled again if they prove to be for another.
 */
export async function compile(
  inputs: readonly Input[],
  options: CompileOptions,
): Promise<Compiled> {
  announce("preprocessing");
  const named = platformNamed(inputs);
  const targetFor = (platform: CPlatform): Target => ({
    platform,
    arch: chooseArch(inputs.map(({ flags }) => flags), platform, options),
    isProgram: false,
  });
  let macrosFor = options.platform ?? named ?? await platformInstalledOn(inputs, targetFor) ??
    "aix";
  for (let isFirstTry = true;; isFirstTry = false) {
    const target = targetFor(macrosFor);
    const { units, notes } = await new Translator(inputs, target, options)
      .translate();
    const symbols = new Symbols(units.filter((unit) => !unit.hasMain));
    const entries = findEntryPoints(symbols);
    const platform = platformOf(entries, options.platform !== undefined);
    if (isFirstTry && !options.platform && platform && platform !== macrosFor) {
      macrosFor = platform;
      continue;
    }
    announce("generating code");
    const kernel = symbols.units.length > 0 ? await link(symbols, entries, target.arch) : undefined;
    const programs: CImage[] = [];
    for (const unit of units.filter((unit) => unit.hasMain)) {
      const item = unit.main!;
      programs.push(await link(new Symbols([unit]), [{ unit, item, kind: "main" }], target.arch));
    }
    return {
      platform: platform ?? (kernel && named),
      arch: target.arch.name,
      kernel,
      programs,
      annotations: await annotationsOf(inputs, target),
      notes: [...new Set(notes)],
    };
  }
}
