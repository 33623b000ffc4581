/**
 * What the vendors' compilers take and clang does not. Each error shows the place to rewrite.
 *
 * @module
 */
import type { CompileError, Remark } from "./diagnostics.ts";
import { closing, type Edit, type Files, masked, offsetOf } from "./edits.ts";
import { splitOutside } from "./ir.ts";

/** The macros that rewritten code uses. */
export const OLD_C_MACROS: readonly string[] = [
  "#define __qsafe_lvalue(type, object) (*__builtin_choose_expr(" +
  "sizeof(type) == sizeof(object), (__typeof__(type) *)&(object), &(object)))",
  '#define __qsafe_asm(...) __asm__("nop")',
  "#define __qsafe_unchecked(...) ((void)0)",
];

/** An edit near offset `at` of a file, whose masked text is `code`. */
type Rewrite = (code: string, at: number, text: string) => Omit<Edit, "path"> | undefined;

const REWRITES: [error: RegExp, rewrite: Rewrite][] = [
  [/^assignment to cast is illegal/, castAsLvalue],
  [/^function declared in block scope cannot have 'static'/, staticInBlock],
  [/ in asm|asm input|asm operand|inline asm/, foreignAssembly],
];

/** `(T)x = y` stores in x. */
function castAsLvalue(code: string, at: number, text: string): ReturnType<Rewrite> {
  const close = code[at] === "(" ? closing(code, at) : -1;
  if (close < 0) return undefined;
  let end = close + 1 + /^[\s*]*/.exec(code.slice(close + 1))![0].length;
  for (let step; (step = /^(?:[\w.$ \t]+|->|[([])/.exec(code.slice(end, end + 256)));) {
    end = /[([]/.test(step[0]) ? closing(code, end) + 1 || code.length : end + step[0].length;
  }
  const [type, object] = [text.slice(at + 1, close), text.slice(close + 1, end)];
  return { start: at, end, text: `__qsafe_lvalue(${type}, ${object})` };
}

/** A block may declare routines as static, and they get that linkage from their definitions. */
function staticInBlock(code: string, at: number): ReturnType<Rewrite> {
  const declarators = splitOutside(code.slice(at, code.indexOf(";", at)), ",");
  const isAllRoutines = declarators.every((each) => each.endsWith(")"));
  if (!code.startsWith("static", at) || !isAllRoutines) return undefined;
  return { start: at, end: at + "static".length, text: "extern" };
}

/** Assembly for another machine compiles, and counts as a missing routine. */
function foreignAssembly(code: string, at: number): ReturnType<Rewrite> {
  const call = enclosing(code, at, /\b_*asm_*(?:\s+_*volatile_*)?(?=\s*\()/g);
  return call &&
    { ...call, text: `__qsafe_asm${code.slice(call.start, call.end).replace(/./g, "")}` };
}

/** The name, of those that match, whose parentheses hold an offset. */
function enclosing(
  code: string,
  at: number,
  names: RegExp,
): Pick<Edit, "start" | "end"> | undefined {
  const name = [...code.matchAll(names)].findLast(({ index }) => index <= at);
  if (!name) return undefined;
  const end = name.index + name[0].length;
  return closing(code, end) >= at ? { start: name.index, end } : undefined;
}

/** The places where an error's text may be written: its own, and those in the macros it came from. */
function spellings(error: CompileError): Remark[] {
  return [error, ...error.notes.filter(({ message }) => message.startsWith("expanded from"))];
}

function firstEdit(files: Files, places: Remark[], rewrite: Rewrite): (Edit & Remark)[] {
  for (const place of places) {
    const text = files.get(place.path);
    const edit = text && rewrite(masked(text), offsetOf(text, place.line, place.column), text);
    if (edit) return [{ ...place, ...edit }];
  }
  return [];
}

/** The edits that answer errors. */
export function oldCEdits(files: Files, errors: readonly CompileError[]): Edit[] {
  return errors.flatMap((error) => {
    const [, rewrite] = REWRITES.find(([pattern]) => pattern.test(error.message)) ?? [];
    return rewrite ? firstEdit(files, spellings(error).reverse(), rewrite) : [];
  });
}

/** qsafe's assertions are on without DEBUG. These edits turn off those that need it. */
export function assertionEdits(files: Files, errors: readonly CompileError[]): (Edit & Remark)[] {
  const turnOff: Rewrite = (code, at) => {
    const call = enclosing(code, at, /(?<!define\s+)\b(V?ASSERT\w{0,2}|IMPLY|EQUIV)(?=\s*\()/g);
    return call && { ...call, text: "__qsafe_unchecked" };
  };
  return errors.flatMap((error) => firstEdit(files, spellings(error), turnOff));
}
