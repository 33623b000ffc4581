/**
 * A one-CPU kernel on the calling thread, for the project's own tests. With no Workers it starts in
 * milliseconds, and its processes may be closures over the test's variables.
 *
 * @module
 */
import { createMemory } from "../cpu/memory.ts";
import { deriveSeed } from "../cpu/random.ts";
import { STOCK } from "../modules/mod.ts";
import { configureKernel, joinKernel } from "../runtime/boot.ts";
import type { Finding } from "../runtime/model/finding.ts";
import type { KernelOptions } from "../runtime/model/settings.ts";
import { OutputMode } from "../runtime/os/output.ts";
import type { Definition } from "../runtime/ts/definition.ts";
import { type ProcessBody, Scenario, scenario } from "../runtime/ts/scenario.ts";
import { hasError, Judge, type Outcome } from "./judge/judge.ts";

/** How to run a test's scenario. */
export interface InlineOptions extends KernelOptions {
  /** Installed beside the scenario's own. */
  modules?: readonly Definition[];
  /** How many random schedules to try. Without it the default schedule runs once, traced. */
  schedules?: number;
}

/** Runs a scenario, or one process, and returns the first outcome with an error, or else the last. */
export async function runInline(
  what: Scenario | ProcessBody,
  options: InlineOptions = {},
): Promise<Outcome> {
  const processSet = what instanceof Scenario ? what : scenario({ processes: { test: what } });
  const definitions = [...processSet.modules, ...options.modules ?? []];
  joinKernel(
    createMemory(),
    0,
    { cpus: 1, parallel: false, logging: true, maySpin: false },
    options,
  );
  const platform = processSet.platform ?? definitions.find((each) => each.platform)?.platform;
  configureKernel({ platform, stock: STOCK, definitions, processesFor: () => processSet });
  const judge = new Judge();
  let outcome = await judge.boot();
  for (let index = 0; index < (options.schedules ?? 1) && !hasError(outcome.findings); index++) {
    const tracing = options.schedules === undefined;
    const plan = { strategy: tracing ? "replay" : "random", seed: deriveSeed(1, index), tracing };
    outcome = await judge.run(plan, OutputMode.Capture);
  }
  return outcome;
}

/** The rules of the findings of a severity. */
export function rulesOf(
  { findings }: { findings: readonly Finding[] },
  severity: Finding["severity"] = "error",
): string[] {
  return [
    ...new Set(findings.filter((each) => each.severity === severity).map(({ rule }) => rule)),
  ];
}

/** Like {@linkcode runInline}, but throws on any error, such as a failed assertion in a process. */
export async function passInline(
  what: Scenario | ProcessBody,
  options: InlineOptions = {},
): Promise<Outcome> {
  const outcome = await runInline(what, options);
  const error = outcome.findings.find(({ severity }) => severity === "error");
  if (error === undefined) return outcome;
  const where = error.sites.map(({ file, line }) => `\n    at ${file}:${line}`).join("");
  throw new Error(`${error.rule}: ${error.message}\n${error.notes?.join("\n") ?? ""}${where}`);
}
