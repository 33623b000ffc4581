/**
 * `unshared-state`: JavaScript state in a TypeScript module or scenario. Every CPU loads its own copy
 * of each file, so such state is silently one copy for each CPU.
 *
 * @module
 */
import type { Finding } from "../../runtime/model/finding.ts";
import type { JobOptions } from "../job/job.ts";
import { scriptSources } from "../job/scripts.ts";
import { code, rule } from "./rule.ts";
import { mayKeepState } from "./unshared/signs.ts";

/** Finds `unshared-state` in a job's TypeScript, and in the user's files that it imports. */
export async function unsharedState(job: JobOptions): Promise<Finding[]> {
  if (job.allow?.includes("unshared-state")) return [];
  const sources = scriptSources(job);
  if (!sources.values().some(mayKeepState)) return [];
  const { findUnshared } = await import("./unshared/findings.ts");
  return findUnshared(sources);
}

/** It is judged from the source, by {@linkcode unsharedState}, before anything runs. */
export default rule({
  name: "unshared-state",
  severity: "error",
  summary: "A TypeScript module keeps state that CPUs cannot share",
  explanation: [
    "Every simulated CPU loads its own copy of a TypeScript file, so a JavaScript variable, " +
    "object or closure is not shared, and is hidden from the race detector.",
    "Before anything runs, qsafe reports a variable that a module's routine changes, one that a " +
    "process changes and anyone else uses, and a closure given as a callback. Tables that are " +
    "filled as the file loads are fine.",
  ],
  example: code(
    "let sent = 0;",
    'export default module({ name: "count", write: { put(q, mp) { sent++; putnext(q, mp); } } });',
  ),
  cure: "Keep the state of an instance in the module's `state`, and declare globals with " +
    "`shared()`. Make each callback a top-level function, and list it under `callbacks`.",
  mended: code(
    'const totals = shared("totals", { sent: i32 });',
    'export default module({ name: "count", write: { put(q, mp) { totals.sent++; putnext(q, mp); } } });',
  ),
  language: "ts",
});
