/**
 * Asking clang for the values of the macros and enumerators that a file mentions. Each name is tried as
 * an initializer after the file's last line, and those that do not compile are dropped.
 *
 * @module
 */
import type { CConstant } from "../wasm/image.ts";
import { errorsIn } from "./diagnostics.ts";
import { masked } from "./edits.ts";
import type { ToolResult } from "./llvm.ts";
import type { Source } from "./sources.ts";

/** What a file's names stand for. */
export interface Probed {
  readonly constants: readonly CConstant[];
  /** IR with the debug records of the types that were asked for. */
  readonly ir: string;
}

/** The flags of a run that only looks at declarations. */
export const PROBE_FLAGS: readonly string[] = [
  "-skip-function-bodies",
  "-fno-spell-checking",
  "-ferror-limit",
  "0",
  "-w",
];

const PLACE = "qsafe-names";
/** A macro with an open bracket hides the errors of the lines after it. */
const MOST_ROUNDS = 5;

/** `wanted` are more names, of constants or of types. `compile` compiles the file with some text after it. */
export async function probeNames(
  { files, userFiles, systemFiles }: Source,
  wanted: readonly string[],
  compile: (after: string) => Promise<ToolResult>,
): Promise<Probed> {
  const code = userFiles.filter((path) => !systemFiles.has(path)).map((path) =>
    masked(files.get(path)!)
  ).join("\n");
  const tested = new Set(code.match(/(?<=\bcase[\s(]+)[A-Za-z_]\w*|(?<=[=!]=[\s(]*)[A-Z]\w*/g));
  let lines = [
    ...[...new Set([...tested, ...code.match(/\b[A-Z][A-Z\d_]+\b/g) ?? [], ...wanted])]
      .map((name) => `long long __qsafe_value_${name} = (long long)(${name});`),
    ...wanted.flatMap((name) =>
      ["struct", "union", ""].map((keyword) =>
        `${keyword} ${name} __qsafe_${keyword}_${name} = {};`
      )
    ),
  ];
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const { ok, output, diagnostics } = await compile(`#line 1 "${PLACE}"\n${lines.join("\n")}\n`);
    const ir = new TextDecoder().decode(output);
    const constants = [...ir.matchAll(/^@__qsafe_value_(\w+) = [^\n]*?global i64 (-?\d+)/gm)]
      .map(([, name, digits]) => ({
        name,
        value: Number(digits),
        ...tested.has(name) && { isTested: true },
      }));
    if (ok) return { constants, ir: wanted.length > 0 ? ir : "" };
    const wrong = new Set(
      errorsIn(diagnostics).flatMap(({ path, line }) => path === PLACE ? line : []),
    );
    if (wrong.size === 0) break;
    lines = lines.filter((_, at) => !wrong.has(at + 1));
  }
  return { constants: [], ir: "" };
}
