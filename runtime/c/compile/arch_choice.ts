/**
 * Choosing the machine, and the sizes and signs of types, as the vendor's compiler would from its flags.
 *
 * @module
 */
import { type Arch, ARCHES, type ArchName } from "../../../cpu/arch.ts";
import { InputError } from "../../model/input_error.ts";
import type { CPlatform } from "../wasm/image.ts";
import { type CFlags, macroName } from "./flags.ts";

/** What decides the machine, beside the flags. */
export interface ArchWish {
  /** The one that the user names. */
  readonly arch?: ArchName;
  /** If nothing else decides, it is the platform's usual one. Otherwise it is `i386`. */
  readonly isNative?: boolean;
}

const MACHINES = Object.values(ARCHES);
const DATA_MODELS: Record<string, string> = { _LP64: "64", __LP64__: "64", _ILP32: "32" };

/** For each flag that says something of the machine, its text and the machines that it allows. */
function demandsOf({ defines = [], dialect = [] }: CFlags): [string, Arch[]][] {
  const fitting = (word?: string): Arch[] =>
    MACHINES.filter(({ family, wordBytes }) => word === family || word === String(8 * wordBytes));
  const size = dialect.findLast((word) => /^\d+$/.test(word));
  const demands: [string, Arch[]][] = [
    [`a flag for ${size} bits`, fitting(size)],
    ...dialect.filter((word) => !/^\d+$/.test(word)).map((
      word,
    ): [string, Arch[]] => [`a flag for ${word}`, fitting(word)]),
    ...defines.map(macroName).map((name): [string, Arch[]] => [
      `-D${name}`,
      [
        ...fitting(DATA_MODELS[name]),
        ...MACHINES.filter(({ macros }) => macros.split(" ").includes(name)),
      ],
    ]),
  ];
  return demands.filter(([, allowed]) => allowed.length > 0);
}

/** The machine for the flags of some files. */
export function chooseArch(
  flags: readonly CFlags[],
  platform: CPlatform,
  { arch, isNative }: ArchWish,
): Arch {
  const demands = flags.flatMap(demandsOf);
  if (arch) demands.unshift([`--arch ${arch}`, [ARCHES[arch]]]);
  let left = demands.length > 0 || isNative ? MACHINES : [ARCHES.i386];
  for (const [at, [text, allowed]] of demands.entries()) {
    left = left.filter((each) => allowed.includes(each));
    if (left.length > 0) continue;
    const earlier = new Set(demands.slice(0, at).map(([text]) => text));
    throw new InputError(`No machine fits both ${text} and ${[...earlier].join(", ")}`);
  }
  return left.find(({ system }) => system === platform) ?? left[0];
}

/** clang's flags for what a file's dialect says of C's types. */
export function typeFlags({ dialect = [] }: CFlags, arch: Arch): string[] {
  const last = (part: string): string | undefined =>
    dialect.findLast((word) => word.includes(part));
  const isSigned = (last("-char") ?? (arch.isCharSigned && "signed-char")) === "signed-char";
  return [
    ...isSigned ? [] : ["-fno-signed-char"],
    ...last("-enums") === "short-enums" ? ["-fshort-enums"] : [],
    ...last("short-wchar") ? ["-fwchar-type=short", "-fno-signed-wchar"] : [],
    ...last("pack=") ? [`-fpack-struct=${last("pack=")!.slice("pack=".length)}`] : [],
  ];
}
