/**
 * Finding the routines by which kernel code is loaded and unloaded. The linker or a table tells a
 * real kernel which they are, so they are known here by what they do, and names only break ties.
 *
 * @module
 */
import { InputError } from "../../model/input_error.ts";
import type { CEntryPoint, CPlatform } from "../wasm/image.ts";
import type { IrFunction, IrVariable } from "./ir.ts";
import type { Definition, Symbols } from "./symbols.ts";
import type { Unit } from "./unit.ts";

type Kind = CEntryPoint["kind"];

/** A definition through which code is installed or started. One of kind "unload" undoes the one before it. */
export interface FoundEntry extends Definition {
  readonly kind: Kind;
}

/** A function, with the functions and undefined names that it leads to. */
interface Candidate extends Definition {
  readonly item: IrFunction;
  readonly reached: ReadonlySet<IrFunction | string>;
}

const PLATFORM_OF: Partial<Record<Kind, CPlatform>> = {
  "aix-module": "aix",
  "aix-driver": "aix",
  hpux: "hpux",
  "hpux-loadable": "hpux",
  solaris: "solaris",
  tru64: "tru64",
};

/** The calls that enter something in a switch. The last three are for plain character drivers. */
const INSTALL_CALLS = ["str_install", "strmod_add", "install_driver", "devswadd", "devsw_add"];
/** The names that entry points usually have, the most telling first. */
const USUAL_NAMES = [/(config(ure)?|(?<!un_?)load)$/i, /(?<!un_?)install$/i, /config|init|entry/i];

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
  const installers = symbols.units.flatMap((unit) => installersIn(unit, symbols));
  // One that another calls is its helper. Two can name each other, if one passes the other to pincode.
  const roots = installers.filter((helper) =>
    !installers.some(({ item, reached }) => reached.has(helper.item) && !helper.reached.has(item))
  );
  const entries = symbols.units.flatMap((unit) => {
    const wrapped = wrapperEntries(unit, symbols);
    if (wrapped.length > 0) return wrapped;
    return usuallyNamed(roots.filter((root) => root.unit === unit))
      .flatMap((root) => entriesOf(root, symbols));
  });
  const installed = new Set(entries.flatMap((entry) => [...symbols.group(entry.unit)]));
  const bare = symbols.units.filter((unit) => !installed.has(unit)).flatMap((unit) =>
    variablesOfType(unit, "streamtab").map((item): FoundEntry => ({
      unit,
      item,
      kind: "streamtab",
    }))
  );
  return [...entries, ...bare];
}

function variablesOfType({ ir, debug }: Unit, tag: string): IrVariable[] {
  return [...ir.variables.values()]
    .filter(({ debugId }) => debug.tag(debug.variable(debugId).type) === tag);
}

/** The public functions of a file that install something. */
function installersIn(unit: Unit, symbols: Symbols): Candidate[] {
  return [...unit.ir.functions.values()].filter(({ isStatic }) => !isStatic)
    .map((item) => ({ unit, item, reached: reach({ unit, item }, symbols) }))
    .filter(({ item, reached }) =>
      item.name === "_init" || INSTALL_CALLS.some((name) => reached.has(name))
    );
}

/** Sets aside the likes of NAME_unload, and the NAME_install that only a static kernel would call. */
function usuallyNamed(roots: Candidate[]): Candidate[] {
  const stemOf = ({ item }: Candidate): string => item.name.replace(/_[^_]*$/, "");
  const rankOf = ({ item }: Candidate): number =>
    item.name === "_init" ? 0 : USUAL_NAMES.findIndex((usual) => usual.test(item.name));
  const named = roots.filter((root) => rankOf(root) >= 0);
  return named.length === 0
    ? roots
    : named.filter((root) =>
      !named.some((other) => stemOf(other) === stemOf(root) && rankOf(other) < rankOf(root))
    );
}

/** HP-UX: the load and unload routines that a file's modwrapper names. */
function wrapperEntries(unit: Unit, symbols: Symbols): FoundEntry[] {
  return variablesOfType(unit, "modwrapper").flatMap((item) =>
    [...symbols.mentions({ unit, item })].flatMap((name) => symbols.resolve(unit, name) ?? [])
      .filter((definition) => "body" in definition.item).slice(0, 2)
      .map((routine, index): FoundEntry => ({
        ...routine,
        kind: index === 0 ? "hpux-loadable" : "unload",
      }))
  );
}

/** The entry for an installer, and after it that for the routine which undoes it, if there is one. */
function entriesOf(root: Candidate, symbols: Symbols): FoundEntry[] {
  const { unit, item } = root;
  const kind = kindOf(root);
  const unloader = kind === "solaris"
    ? symbols.resolve(unit, "_fini")
    : kind === "hpux-loadable"
    ? symbols.resolve(unit, item.name.replace(/load$/, "unload"))
    : kind !== "hpux" && item.signature.operands.length > 0
    ? root
    : undefined;
  const entry: FoundEntry = { unit, item, kind };
  if (!unloader || !symbols.group(unit).has(unloader.unit)) return [entry];
  return [entry, { unit: unloader.unit, item: unloader.item, kind: "unload" }];
}

function kindOf({ item, reached }: Candidate): Kind {
  if (item.name === "_init") return "solaris";
  if (reached.has("strmod_add") || reached.has("devsw_add")) return "tru64";
  if (item.signature.operands.length >= 3) return "aix-driver";
  // AIX's str_install takes a command and a structure; HP-UX's takes only a structure.
  const takesCommand = [...reached, item].some((callee) =>
    typeof callee === "object" && callee.body.some((line) => line.includes("@str_install(i32"))
  );
  if (takesCommand || reached.has("devswadd")) return "aix-module";
  return item.name.endsWith("_load") ? "hpux-loadable" : "hpux";
}

/** The functions, and the undefined names, that a function leads to. */
function reach(start: Definition, symbols: Symbols): Set<IrFunction | string> {
  const reached = new Set<IrFunction | string>();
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
