/**
 * Choosing the platform whose macros are predefined, before any entry point has been compiled.
 *
 * @module
 */
import type { CPlatform } from "../wasm/image.ts";
import type { Target } from "./clang.ts";
import { macroName } from "./flags.ts";
import type { Input } from "./sources.ts";
import { survey } from "./front_end.ts";

/** For each, the macros that its compiler predefines, and a name that its install code must use. */
const SIGNS: [platform: CPlatform, macro: RegExp, installer: RegExp][] = [
  ["aix", /^_AIX$/, /\bstrconf_t\b/],
  ["hpux", /^_*hpux$/, /\bstreams_info_t\b/],
  ["solaris", /^(__)?sun$/, /\bmod_install\b/],
  ["tru64", /^__osf__$/, /\bstrmod_add\b/],
];

/** The platform that a -D names. */
export function platformNamed(inputs: readonly Input[]): CPlatform | undefined {
  const macros = inputs.flatMap((input) => input.flags.defines.map(macroName));
  return SIGNS.find(([, macro]) => macros.some((each) => macro.test(each)))?.[0];
}

/** The first platform under whose macros the code has that platform's way of installing itself. */
export async function platformInstalledOn(
  inputs: readonly Input[],
  targetFor: (platform: CPlatform) => Target,
): Promise<CPlatform | undefined> {
  for (const [platform, , installer] of SIGNS) {
    for (const input of inputs) {
      if (installer.test((await survey(input, "qsafe", targetFor(platform))).code)) {
        return platform;
      }
    }
  }
}
