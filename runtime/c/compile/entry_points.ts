import { InputError } from "../../model/input_error.ts";
import type { CEntryPoint, CPlatform } from "../wasm/image.ts";
import type { IrFunction } from "./ir.ts";
import type { Definition, Symbols } from "./symbols.ts";
import type { Unit } from "./unit.ts";

/** A definition through which code is installed or started. */
export interface FoundEntry extends Definition {
  readonly kind: CEntryPoint["kind"];
}

const PLATFORM_OF: Partial<Record<CEntryPoint["kind"], CPlatform>> = {
  "aix-module": "aix",
  "aix-driver": "aix",
  hpux: "hpux",
  solaris: "solaris",
};

/**
 * Guesses the platform before compiling, since it decides the predefined macros. Portable code
 * that has an entry point for each platform is taken for the first that it has.
 */
export function guessPlatform(code: string, defines: readonly string[]): CPlatform {
  const macros = defines.map((define) => define.split("=")[0]).join(" ");
  if (/\b_AIX\b/.test(macros)) return "aix";
  if (/\b_*hpux\b/.test(macros)) return "hpux";
  if (/\b(__)?sun\b/.test(macros)) return "solaris";
  if (/\bstrconf_t\b/.test(code)) return "aix";
  if (/\bstreams_info_t\b/.test(code)) return "hpux";
  return /\bmod_install\b/.test(code) ? "solaris" : "aix";
}

/** The platform that the entry points belong to. They must agree unless the user chose one. */
export function platformOf(
  entries: readonly FoundEntry[],
  mayDiffer: boolean,
): CPlatform | undefined {
  const [first, ...rest] = entries.filter(({ kind }) => PLATFORM_OF[kind]);
  const other = rest.find(({ kind }) => PLATFORM_OF[kind] !== PLATFORM_OF[first.kind]);
  if (other && !mayDiffer) {
    const describe = ({ unit, item, kind }: FoundEntry): string =>
      `${item.name}() in ${unit.source.name} is for ${PLATFORM_OF[kind]}`;
    throw new InputError(
      `${describe(first)}, but ${describe(other)}; choose one platform with --platform`,
    );
  }
  return first && PLATFORM_OF[first.kind];
}

/** The entry points of kernel code, in the order of the files. */
export function findEntryPoints(symbols: Symbols): FoundEntry[] {
  const vendor = symbols.units.flatMap((unit) => vendorEntries(unit, symbols));
  // A candidate that another one calls is its helper.
  const entries = vendor.filter((entry) =>
    !vendor.some((other) => other !== entry && reach(other, symbols).has(entry.item))
  );
  const installed = new Set(entries.flatMap((entry) => [...symbols.group(entry.unit)]));
  const bare = symbols.units.filter((unit) => !installed.has(unit)).flatMap((unit) =>
    [...unit.ir.variables.values()]
      .filter((item) => unit.debug.tag(unit.debug.variable(item.debugId).type) === "streamtab")
      .map((item): FoundEntry => ({ unit, item, kind: "streamtab" }))
  );
  return [...entries, ...bare];
}

function vendorEntries(unit: Unit, symbols: Symbols): FoundEntry[] {
  const functions = [...unit.ir.functions.values()].filter((item) => !item.isStatic);
  const installers = functions.filter((item) => reach({ unit, item }, symbols).has("str_install"));
  // The linker is told an AIX entry point's name, so the usual name is only a convention.
  const named = installers.filter(({ name }) => /(config(ure)?|install)$/.test(name));
  return [
    ...functions.filter(({ name }) => name === "_init")
      .map((item): FoundEntry => ({ unit, item, kind: "solaris" })),
    ...(named.length > 0 ? named : installers).filter(({ name }) => name !== "_init")
      .map((item) => ({ unit, item, kind: installerKind(item, unit, symbols) })),
  ];
}

function installerKind(item: IrFunction, unit: Unit, symbols: Symbols): CEntryPoint["kind"] {
  const count = item.signature.operands.length;
  if (count >= 3) return "aix-driver";
  // AIX's str_install takes a command and a structure; HP-UX's takes only a structure.
  const takesCommand = [...reach({ unit, item }, symbols), item].some((callee) =>
    typeof callee === "object" && "body" in callee &&
    callee.body.some((line) => line.includes("@str_install(i32"))
  );
  return takesCommand ? "aix-module" : "hpux";
}

/** The functions, and the undefined names, that a function leads to. */
function reach(start: Definition, symbols: Symbols): Set<Definition["item"] | string> {
  const reached = new Set<Definition["item"] | string>();
  const pending = [start];
  for (const from of pending) {
    for (const name of symbols.mentions(from)) {
      const to = symbols.resolve(from.unit, name);
      if (!to) reached.add(name);
      else if ("body" in to.item && !reached.has(to.item)) {
        reached.add(to.item);
        pending.push(to);
      }
    }
  }
  return reached;
}
