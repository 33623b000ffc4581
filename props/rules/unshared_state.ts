/**
 * `unshared-state`: JavaScript state in a TypeScript module or scenario. Every CPU loads its own copy
 * of each file, so such state is silently one copy for each CPU.
 *
 * @module
 */
import { dirname, resolve, sep } from "node:path";
import { withoutComments } from "../../runtime/c/source_text.ts";
import type { Finding } from "../../runtime/finding.ts";
import { type JobOptions, scriptsOf } from "../job.ts";

/** The utilities that are given a function to call later. */
export const TAKES_CALLBACK =
  /^(q?timeout|itimeout|q?bufcall|esbbcall|qwriter|streams_put|addInterrupt|d?esballoc|(un)?weldq)$/;

const RELATIVE_IMPORT = /\b(?:from|import)\s*["'](\.\.?\/[^"']+\.m?[jt]s)["']/g;
const ROOT = resolve(import.meta.dirname!, "../..");
const OWN_CODE = ["mod.ts", `runtime${sep}`, `cpu${sep}`, `props${sep}`]
  .map((each) => ROOT + sep + each);

const SIGNS = [
  // A variable, or a class with static fields, at the top of a file.
  /^(export\s+)?(let|var)\s|^\s*static\s/m,
  // A constant there that may be a container.
  /^(export\s+)?const\s+[^=]+=\s*(?!(async|function|struct|shared|module|driver|scenario)\b)([[{]|new\s|[\w$.]+\s*[(<])/m,
  // A module or scenario that is made inside a function, whose variables it may close over.
  /(^[ \t].*|=>.*)\b(module|driver|scenario)\s*(<.*>)?\(/m,
];
const CALL = /\b(\w+)\s*\(/g;

function mayPassClosure(code: string): boolean {
  return code.matchAll(CALL).some(({ 1: name, index }) => {
    if (!TAKES_CALLBACK.test(name)) return false;
    const call = code.slice(index).split(";", 1)[0];
    const isLocalFunction = (word: string): boolean =>
      new RegExp(`[^\\n]\\s(function\\s+${word}\\b|const\\s+${word}\\s*=[^;]*(=>|function\\b))`)
        .test(code.replace(/^(export|async)\s+/gm, "").replace(/\n/g, "\n\n"));
    return /=>|\bfunction\b|\.bind\(/.test(call) ||
      call.match(/[A-Za-z_]\w*/g)!.some(isLocalFunction);
  });
}

/** Whether a file could break the rule. It errs towards yes, and needs no compiler. */
export function mayKeepState(source: string): boolean {
  const code = withoutComments(source);
  return SIGNS.some((sign) => sign.test(code)) || mayPassClosure(code);
}

function gather(file: string, sources: Map<string, string>): void {
  if (sources.has(file)) return;
  try {
    sources.set(file, Deno.readTextFileSync(file));
  } catch {
    // Loading the file says what is wrong with it.
    return;
  }
  for (const [, path] of sources.get(file)!.matchAll(RELATIVE_IMPORT)) {
    const imported = resolve(dirname(file), path);
    if (!OWN_CODE.some((own) => imported.startsWith(own))) gather(imported, sources);
  }
}

/** Finds `unshared-state` in a job's TypeScript, and in the user's files that it imports. */
export async function unsharedState(job: JobOptions): Promise<Finding[]> {
  if (job.allow?.includes("unshared-state")) return [];
  const sources = new Map<string, string>();
  for (const file of scriptsOf(job)) gather(resolve(file), sources);
  if (!sources.values().some(mayKeepState)) return [];
  const { findUnshared } = await import("./unshared/findings.ts");
  return findUnshared(sources);
}
