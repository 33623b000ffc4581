/**
 * Running clang's front end.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import { type Arch, ARCHES } from "../../../cpu/arch.ts";
import type { CPlatform } from "../wasm/image.ts";
import { runTool, type ToolResult } from "./llvm.ts";
import { SOLARIS_64 } from "./members.ts";
import { BUILT_IN } from "./tool_paths.ts";
import type { Limits } from "./wasi.ts";

/** What decides the predefined macros. */
export interface Target {
  readonly platform: CPlatform;
  readonly arch: Arch;
  readonly isProgram: boolean;
}

/** What the vendors' compilers let pass, and clang rejects by default. */
const TOLERATED = [
  ...["implicit-int", "implicit-function-declaration", "int-conversion", "return-mismatch"],
  ...["incompatible-function-pointer-types", "incompatible-pointer-types", "return-type"],
];

const LANGUAGE = [
  ...["-std=gnu17", "-fgnu89-inline", "-fgnuc-version=4.2.1", "-ffreestanding", "-fcommon"],
  ...["-mlong-double-64", "-O0", "-fwchar-type=int", "-fsigned-wchar"],
  ...["-nostdsysteminc", "-nobuiltininc", "-ferror-limit", "200", "-fmacro-backtrace-limit=0"],
];

const PLATFORM_MACROS: Record<CPlatform, string[]> = {
  aix: ["_AIX"],
  hpux: ["__hpux", "_HPUX_SOURCE"],
  solaris: ["__sun", "__SVR4"],
  tru64: ["__osf__"],
};

/** What clang predefines for a triple, which may stand in for another machine's. */
const TRIPLES_MACROS = [
  ...Object.values(ARCHES).flatMap(({ macros }) => macros.split(" ")),
  ...["_AIX", "i386", "sparc", "__sparc64__", "__sparc_v9__", "__ELF__", "__ILP32__", "_ILP32"],
];

/** Each triple has its own way with variable arguments. These follow qsafe's convention on all. */
const VARIADICS = [
  "__builtin_va_list=__typeof__(char *)",
  "__qsafe_va_from(list,back)=({ extern char *__qsafe_rest(int); (void)((list) = __qsafe_rest(back)); })",
  "__builtin_va_start(list,...)=__qsafe_va_from(list, 0)",
  "__builtin_stdarg_start(list,...)=__qsafe_va_from(list, 0)",
  "__qsafe_va_room(type)=(sizeof(type) + sizeof(long) - 1 & -sizeof(long))",
  "__builtin_va_arg(list,type)=(((struct __attribute__((packed)) { __typeof__(type) value; } *)" +
  "(((list) += __qsafe_va_room(type)) - (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__ ? sizeof(type) : __qsafe_va_room(type))))->value)",
  "__builtin_va_copy(to,from)=((void)((to) = (from)))",
  "__builtin_va_end(list)=((void)0)",
];

function machineMacros(
  { macros, alignment, system, wordBytes }: Arch,
  isProgram: boolean,
): string[] {
  const isSolaris64 = system === "solaris" && wordBytes === 8;
  return [
    ...macros.split(" "),
    `__QSAFE_ALIGNMENT=${alignment}`,
    ...isSolaris64 ? [SOLARIS_64, ...isProgram ? [] : ["_SYSCALL32", "_SYSCALL32_IMPL"]] : [],
    ...system === "hpux" || system === "tru64" ? ["__QSAFE_SHORT_DEV"] : [],
  ];
}

/** Runs clang on files that it sees at their paths. qsafe's headers come first and last. */
export function runClang(
  args: readonly string[],
  files: ReadonlyMap<string, string>,
  { platform, arch, isProgram }: Target,
  limits?: Limits,
): Promise<ToolResult> {
  const macros = [
    "__qsafe__",
    "__unix",
    "__unix__",
    ...PLATFORM_MACROS[platform],
    ...machineMacros(arch, isProgram),
    ...VARIADICS,
  ];
  const bytes = [...files].map(([path, text]) => [path, Buffer.from(text, "latin1")]);
  return runTool(
    [
      ...["clang", "-cc1", "-triple", arch.triple, ...LANGUAGE, "-o", "-", "-x", "c"],
      ...TRIPLES_MACROS.map((macro) => `-U${macro}`),
      ...[...macros, ...isProgram ? [] : ["_KERNEL"]].map((macro) => `-D${macro}`),
      ...["-I", `${BUILT_IN}include`, ...args, "-I", `${BUILT_IN}fallback`],
      // The module's flags serve for the whole command, but a program is no part of the kernel.
      ...isProgram ? ["-U_KERNEL"] : [],
      ...TOLERATED.map((name) => `-Wno-error=${name}`),
    ],
    Object.fromEntries(bytes),
    limits,
  );
}
