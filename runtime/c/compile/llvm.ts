import { Buffer } from "node:buffer";
import { decodeText } from "../wasm/source_text.ts";

/** Files in the root of the tool's own file system. */
export type ToolFiles = Record<string, string | Uint8Array>;

/** What one run of a tool left behind. */
export interface ToolResult {
  readonly ok: boolean;
  readonly diagnostics: string;
  /** What it wrote to standard output, or else to the file `out`. */
  readonly output: Uint8Array<ArrayBuffer>;
}

/** The flags that every run of the compiler proper starts with. */
export const CC1 = [
  ...["clang", "-cc1", "-triple", "wasm32-unknown-unknown", "-O0"],
  ...["-mrelocation-model", "pic", "-pic-level", "2"],
];

/**
 * Runs clang or wasm-ld. The first call loads them, which takes seconds. Large output should go to
 * standard output: each write to a file copies all of it.
 */
export async function runTool(args: string[], files: ToolFiles): Promise<ToolResult> {
  const { runLLVM } = await import("@yowasp/clang");
  const printed: Uint8Array[] = [];
  const errors: Uint8Array[] = [];
  try {
    const result = await runLLVM(args, files, {
      stdout: (bytes) => void (bytes && printed.push(bytes.slice())),
      stderr: (bytes) => void (bytes && errors.push(bytes.slice())),
      decodeASCII: false,
      fetchProgress(): void {},
    });
    const output = new Uint8Array(result!.out as Uint8Array ?? Buffer.concat(printed));
    return { ok: true, diagnostics: decodeText(Buffer.concat(errors)).trimEnd(), output };
  } catch (error) {
    const diagnostics = decodeText(Buffer.concat(errors)).trimEnd() || `${args[0]}: ${error}`;
    return { ok: false, diagnostics, output: new Uint8Array() };
  }
}
