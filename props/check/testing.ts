/**
 * `check` on a one-CPU kernel on the calling thread, for the project's own tests.
 *
 * @module
 */
import type { Plan } from "../../cpu/machine.ts";
import { createMemory } from "../../cpu/memory.ts";
import { deriveSeed } from "../../cpu/random.ts";
import { STOCK } from "../../modules/mod.ts";
import { configureKernel, joinKernel } from "../../runtime/boot.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import type { KernelOptions } from "../../runtime/model/settings.ts";
import { Definition } from "../../runtime/ts/definition.ts";
import { Judge } from "../judge/judge.ts";
import type { Runner } from "../search/shrink.ts";
import type { Checks } from "./checks.ts";
import type { Coverage } from "./coverage.ts";
import { checkHarness } from "./harness.ts";
import { coverageOf } from "./merge_coverage.ts";

/** A booted kernel with the rig in it. */
export interface Rig extends Runner {
  inputFor(seed: number, index: number): string;
  /** Runs schedules up to the first with an error. */
  search(schedules: number): Promise<{ errors: Finding[]; plan?: Plan; coverage: Coverage }>;
}

/** Boots a kernel as though a file had exported these values. */
export async function bootRig(
  values: (Definition | Checks)[],
  options: KernelOptions = {},
): Promise<Rig> {
  const job = { files: [], cpus: 1, generated: true, faults: ["alloc" as const], ...options };
  joinKernel(createMemory(), 0, { cpus: 1, parallel: false, logging: true, maySpin: false }, job);
  const definitions = values.filter((value) => value instanceof Definition);
  const loaded = await checkHarness(job, { definitions, values });
  const platform = definitions.find((each) => each.platform)?.platform;
  configureKernel({ ...loaded, platform, definitions, stock: [...STOCK, ...loaded.stock] });
  const judge = new Judge();
  await judge.boot();
  judge.add(loaded.checkers!);
  return {
    job,
    run: (plan) => judge.runRecorded(plan),
    inputFor: loaded.inputFor!,
    async search(schedules: number): ReturnType<Rig["search"]> {
      let errors: Finding[] = [];
      let plan: Plan | undefined;
      for (let index = 0; index < schedules && plan === undefined; index++) {
        const [seed, input] = [deriveSeed(1, index), loaded.inputFor!(1, index)];
        const { findings, choices } = await judge.runRecorded({ strategy: "random", seed, input });
        errors = findings.filter(({ severity }) => severity === "error");
        if (errors.length > 0) plan = { strategy: "replay", seed, input, choices };
      }
      return { errors, plan, coverage: coverageOf([judge.summary()])! };
    },
  };
}
