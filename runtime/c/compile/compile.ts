import { InputError } from "../../model/input_error.ts";
import type { BuildListener } from "../build.ts";
import type { CImage, CPlatform } from "../wasm/image.ts";
import { findEntryPoints, guessPlatform, platformOf } from "./entry_points.ts";
import { compileToIr } from "./front_end.ts";
import { link } from "./link.ts";
import type { Source } from "./sources.ts";
import { Symbols } from "./symbols.ts";
import { Unit } from "./unit.ts";

/** What the compiler needs beside the sources. */
export interface CompileOptions extends BuildListener {
  readonly headers: ReadonlyMap<string, string>;
  readonly platform: CPlatform | undefined;
}

/** The images of a build. */
export interface Compiled {
  readonly platform?: CPlatform;
  readonly kernel?: CImage;
  readonly programs: readonly CImage[];
}

/**
 * Compiles and links. Whether a file is a program, and its platform, decide the macros that it is
 * compiled with, and only compiling tells them for sure. So both are guessed, and then checked.
 */
export async function compile(
  sources: readonly Source[],
  options: CompileOptions,
): Promise<Compiled> {
  const code = sources.map((source) => source.code).join("\n");
  let macrosFor = options.platform ??
    guessPlatform(code, sources.flatMap(({ flags }) => flags.defines));
  for (let isFirstTry = true;; isFirstTry = false) {
    const units: Unit[] = [];
    for (const source of sources) {
      options.onProgress?.(`compiling ${source.name} (${units.length + 1} of ${sources.length})`);
      units.push(await compileUnit(source, options, macrosFor));
    }
    const symbols = new Symbols(units.filter((unit) => !unit.hasMain));
    const entries = findEntryPoints(symbols);
    const platform = platformOf(entries, options.platform !== undefined);
    if (isFirstTry && !options.platform && platform && platform !== macrosFor) {
      macrosFor = platform;
      continue;
    }
    const kernel = symbols.units.length > 0 ? await link(symbols, entries) : undefined;
    const programs: CImage[] = [];
    for (const unit of units.filter((unit) => unit.hasMain)) {
      const item = unit.main!;
      programs.push(await link(new Symbols([unit]), [{ unit, item, kind: "main" }]));
    }
    return { platform, kernel, programs };
  }
}

async function compileUnit(
  source: Source,
  options: CompileOptions,
  platform: CPlatform,
): Promise<Unit> {
  const compileAs = async (isProgram: boolean): Promise<Unit> =>
    new Unit(source, await compileToIr(source, { ...options, platform, isProgram }));
  const seemsProgram = /\bmain\s*\(/.test(source.code.replace(/"(?:\\.|[^"\\\n])*"/g, ""));
  let unit: Unit;
  try {
    unit = await compileAs(seemsProgram);
  } catch (error) {
    if (!seemsProgram || !(error instanceof InputError)) throw error;
    // The `main` may be a self-test that an #if leaves out.
    const asKernel = await compileAs(false).catch(() => undefined);
    if (!asKernel || asKernel.hasMain) throw error;
    return asKernel;
  }
  return unit.hasMain === seemsProgram ? unit : await compileAs(unit.hasMain);
}
