/**
 * C on a one-CPU kernel on the calling thread, for the project's own tests.
 *
 * @module
 */
import { join } from "node:path";
import { createMemory } from "../cpu/memory.ts";
import { deriveSeed } from "../cpu/random.ts";
import { STOCK } from "../modules/mod.ts";
import { configureKernel, joinKernel } from "../runtime/boot.ts";
import { buildC, type CBuildOptions } from "../runtime/c/build.ts";
import { loadCompiled } from "../runtime/c/load.ts";
import type { CBuild } from "../runtime/c/wasm/image.ts";
import { OutputMode } from "../runtime/os/output.ts";
import type { ProcessBody } from "../runtime/ts/scenario.ts";
import { hasError, Judge, type Outcome } from "./judge/judge.ts";
import type { InlineOptions } from "./testing.ts";

/** How to run a build. */
export interface CInlineOptions extends InlineOptions {
  /** TypeScript processes to run beside the build's programs. */
  processes?: readonly ProcessBody[];
  drivers?: readonly string[];
}

/** Writes files to a temporary folder that goes when the tests end, and returns it. */
export function writeFiles(files: Record<string, string | Uint8Array>): string {
  const folder = Deno.makeTempDirSync({ prefix: "qsafe-c-" });
  addEventListener("unload", () => Deno.removeSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    Deno.mkdirSync(join(folder, name, ".."), { recursive: true });
    const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
    Deno.writeFileSync(join(folder, name), bytes);
  }
  return folder;
}

/** Builds the files whose names end in .c. The others are there to be included. */
export function buildText(
  files: Record<string, string | Uint8Array>,
  options: CBuildOptions = {},
): Promise<CBuild> {
  const folder = writeFiles(files);
  const sources = Object.keys(files).filter((name) => name.endsWith(".c"));
  return buildC(sources.map((name) => join(folder, name)), {
    cache: join(folder, "cache"),
    ...options,
    includes: options.includes?.map((name) => join(folder, name)),
  });
}

/** Runs a build, and returns the first outcome with an error, or else the last, with boot's findings. */
export async function runBuild(build: CBuild, options: CInlineOptions = {}): Promise<Outcome> {
  const machine = { cpus: 1, parallel: false, logging: true, maySpin: false };
  joinKernel(createMemory(), 0, machine, options);
  const compiled = loadCompiled(build, options.drivers ?? []);
  const scripted = (options.processes ?? []).map((body, index) => ({ name: `p${index}`, body }));
  configureKernel({
    platform: build.platform,
    stock: STOCK,
    definitions: options.modules ?? [],
    installCompiled: compiled.install,
    resetCompiled: compiled.reset,
    processesFor: () => ({ processes: [...scripted, ...compiled.processes] }),
  });
  const judge = new Judge();
  const booted = await judge.boot();
  let outcome = booted;
  for (let index = 0; index < (options.schedules ?? 1) && !hasError(outcome.findings); index++) {
    const tracing = options.schedules === undefined;
    const plan = { strategy: tracing ? "replay" : "random", seed: deriveSeed(1, index), tracing };
    outcome = await judge.run(plan, OutputMode.Capture);
  }
  return { ...outcome, findings: [...new Set([...booted.findings, ...outcome.findings])] };
}

/** Each finding as `rule file:line message`, with the file's last name only. */
export function summaryOf({ findings }: Outcome): string[] {
  return findings.map(({ rule, sites: [site], message }) =>
    `${rule} ${site?.file.replace(/.*[\\/]/, "")}:${site?.line} ${message}`
  );
}
