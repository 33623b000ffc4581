/**
 * Just enough of a reader for the LLVM IR that clang writes without optimization.
 *
 * @module
 */

/** A typed value: an argument, a parameter or an operand. */
export interface Operand {
  readonly type: string;
  /** Whatever stands between the type and the value, such as `signext` or `byval(%struct.s)`. */
  readonly attributes: readonly string[];
  readonly value: string;
}

/** What a call and a function's first line have in common. */
export interface Signature {
  readonly result: string;
  readonly isSigned: boolean;
  readonly callee: string;
  readonly operands: readonly Operand[];
  readonly isVariadic: boolean;
}

/** A function with a body. */
export interface IrFunction {
  readonly name: string;
  readonly signature: Signature;
  readonly isStatic: boolean;
  readonly isWeak: boolean;
  readonly debugId: number | undefined;
  readonly body: readonly string[];
}

/** A variable, or an alias, that the file defines. */
export interface IrVariable {
  readonly name: string;
  readonly line: string;
  readonly isStatic: boolean;
  readonly isWeak: boolean;
  readonly isConstant: boolean;
  readonly debugId: number | undefined;
}

/** One compiled file. */
export interface IrModule {
  /** The target and the named types, which are copied as they are. */
  readonly preamble: string[];
  readonly functions: Map<string, IrFunction>;
  readonly variables: Map<string, IrVariable>;
  readonly declaredFunctions: Set<string>;
  readonly declaredVariables: Set<string>;
  /** The line that declares each of those. */
  readonly declarations: Map<string, string>;
  readonly metadata: Map<number, string>;
}

const NAME = String.raw`(?:"[^"]*"|[\w.$-]+)`;
const GLOBAL_OR_STRING = new RegExp(`@(${NAME})|"[^"]*"`, "g");
const VARIABLE = new RegExp(`^@(${NAME}) = (.*?)\\b(global|constant|alias) `);
const ATTRIBUTE =
  /^(noundef|signext|zeroext|noalias|nonnull|writable|dead_on_\w+|immarg|inreg|returned|readonly|align|(byval|sret|dereferenceable\w*|captures|range|nofpclass)\(.*)$/;

/** Sorts the lines of a module into its parts. */
export function parseIr(text: string): IrModule {
  const module: IrModule = {
    preamble: [],
    functions: new Map(),
    variables: new Map(),
    declaredFunctions: new Set(),
    declaredVariables: new Set(),
    declarations: new Map(),
    metadata: new Map(),
  };
  const lines = text.split("\n");
  for (let index = 0; index < lines.length; index++) {
    const line = lines[index];
    if (line.startsWith("!")) {
      const node = /^!(\d+) = (?:distinct )?(.*)/.exec(line);
      if (node) module.metadata.set(Number(node[1]), node[2]);
    } else if (line.startsWith("%") || line.startsWith("target ")) {
      module.preamble.push(line);
    } else if (line.startsWith("@")) {
      addVariable(module, line);
    } else if (line.startsWith("declare ")) {
      const [name] = globalsIn(line);
      // The IR reader declares the compiler's own intrinsics by itself.
      if (name.startsWith("llvm.")) continue;
      module.declaredFunctions.add(name);
      module.declarations.set(name, line);
    } else if (line.startsWith("define ")) {
      const end = lines.indexOf("}", index);
      const signature = parseSignature(line);
      const name = signature.callee.slice(1);
      const linkage = line.slice(0, line.indexOf("@"));
      const body = lines.slice(index + 1, end);
      module.functions.set(name, { name, signature, ...linkageOf(linkage, line), body });
      index = end;
    }
  }
  return module;
}

function addVariable(module: IrModule, line: string): void {
  const [, name, linkage, kind] = VARIABLE.exec(line)!;
  if (name.startsWith("llvm.")) return;
  if (/\bextern(al|_weak)\b/.test(linkage)) {
    module.declaredVariables.add(name);
    module.declarations.set(name, line);
  } else {
    const isConstant = kind === "constant";
    module.variables.set(name, { name, line, isConstant, ...linkageOf(linkage, line) });
  }
}

function linkageOf(
  linkage: string,
  line: string,
): Pick<IrFunction, "isStatic" | "isWeak" | "debugId"> {
  return {
    isStatic: /\b(internal|private|available_externally)\b/.test(linkage),
    isWeak: /\b(common|weak|linkonce)/.test(linkage),
    debugId: debugIdOf(line),
  };
}

/** The number of the debug record that a line carries. */
export function debugIdOf(line: string): number | undefined {
  const match = /!dbg !(\d+)[^"]*$/.exec(line);
  return match ? Number(match[1]) : undefined;
}

/** A line without its references to metadata and attribute groups. */
export function withoutMetadata(line: string): string {
  return line.replace(/(?: #\d+|,? ![\w.]+ !\d+)+$/, "");
}

/** The global names that a line mentions. */
export function globalsIn(line: string): string[] {
  if (!line.includes("@")) return [];
  return [...line.matchAll(GLOBAL_OR_STRING)].map((match) => match[1]).filter(Boolean);
}

/** Replaces each global name in a line, leaving strings alone. */
export function replaceGlobals(line: string, replace: (name: string) => string): string {
  if (!line.includes("@")) return line;
  return line.replace(GLOBAL_OR_STRING, (match, name) => name ? replace(name) : match);
}

/** Splits at each separator that is outside all brackets and quotes. */
export function splitOutside(text: string, separator: string): string[] {
  const parts: string[] = [];
  let depth = 0;
  let start = 0;
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (character === '"') index = Math.max(index, text.indexOf('"', index + 1));
    else if ("([{<".includes(character)) depth++;
    else if (")]}>".includes(character)) depth--;
    else if (character === separator && depth === 0) {
      parts.push(text.slice(start, index).trim());
      start = index + 1;
    }
  }
  parts.push(text.slice(start).trim());
  return parts.filter(Boolean);
}

/** Reads `TYPE ATTRIBUTES VALUE`. */
export function parseOperand(text: string): Operand {
  const [type, ...words] = splitOutside(text, " ");
  let count = 0;
  while (count < words.length && ATTRIBUTE.test(words[count])) {
    count += words[count] === "align" ? 2 : 1;
  }
  return { type, attributes: words.slice(0, count), value: words.slice(count).join(" ") };
}

/** Reads the operands of a load or a store: its type or value, and its address. */
export function parseAccess(rest: string): { stored: Operand; address: string } {
  const [first, second] = splitOutside(rest.replace(/^((atomic|volatile) )*/, ""), ",");
  const address = parseOperand(second).value.replace(/ (syncscope\S+ )?[a-z_]+$/, "");
  return { stored: parseOperand(first), address };
}

/** The alignment that a load, a store or a pointer argument takes for granted. */
export function alignmentIn(text: string): number {
  return Number(/\balign (\d+)/.exec(text)?.[1] ?? 1);
}

/** Reads a `define` or `declare` line, or a call from the word `call` on. */
export function parseSignature(text: string): Signature {
  const words = splitOutside(text, " ");
  // The callee is a name, or a constant such as `inttoptr (i32 8 to ptr)`, right before "(".
  const last = words.findIndex((word) => /^[@%].*\)$|^(null|poison|undef)\(|^\(.*\)\(/.test(word));
  const open = words[last].indexOf("(", words[last][0] === "(" ? words[last].indexOf(")(") : 0);
  const first = words[last][0] === "(" ? last - 1 : last;
  const callee = [...words.slice(first, last), words[last].slice(0, open)].join(" ");
  const list = splitOutside(words[last].slice(open + 1, -1), ",");
  const before = words.slice(0, first);
  return {
    result: before.findLast((word) => !word.startsWith("("))!,
    isSigned: before.includes("signext"),
    callee,
    operands: list.filter((item) => item !== "...").map(parseOperand),
    isVariadic: list.includes("..."),
  };
}

/** The text that a quoted IR string stands for. */
export function unescape(text: string): string {
  if (!text.includes("\\")) return text;
  const bytes = text.replace(
    /\\([0-9A-F]{2}|\\)/g,
    (_, code) => code === "\\" ? code : String.fromCharCode(parseInt(code, 16)),
  );
  return new TextDecoder().decode(Uint8Array.from(bytes, (byte) => byte.charCodeAt(0)));
}

/** The name that a global has in the source. */
export function sourceName(name: string): string {
  return name.startsWith('"') ? unescape(name.slice(1, -1).replace(/^\\01/, "")) : name;
}
