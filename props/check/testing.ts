/**
 * `check` on a one-CPU kernel on the calling thread, for the project's own tests.
 *
 * @module
 */
import type { Plan } from "../../cpu/machine.ts";
import { createMemory } from "../../cpu/memory.ts";
import { deriveSeed } from "../../cpu/random.ts";
import { STOCK } from "../../modules/mod.ts";
import { joinKernel, setProgram } from "../../runtime/boot.ts";
import { Definition } from "../../runtime/definition.ts";
import type { Finding } from "../../runtime/finding.ts";
import type { KernelOptions } from "../../runtime/settings.ts";
import { Judge } from "../judge.ts";
import type { Runner } from "../shrink.ts";
import type { Checks } from "./checks.ts";
import type { Coverage } from "./coverage.ts";
import { coverageOf } from "./merge_coverage.ts";
import { generatedProgram } from "./program.ts";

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
  const program = await generatedProgram(job, { definitions, values });
  const platform = definitions.find((each) => each.platform)?.platform;
  setProgram({ ...program, platform, definitions, stock: [...STOCK, ...program.stock] });
  const judge = new Judge();
  await judge.boot();
  judge.add(program.checkers!);
  return {
    job,
    run: (plan) => judge.runRecorded(plan),
    inputFor: program.inputFor!,
    async search(schedules: number): ReturnType<Rig["search"]> {
      let errors: Finding[] = [];
      let plan: Plan | undefined;
      for (let index = 0; index < schedules && plan === undefined; index++) {
        const [seed, input] = [deriveSeed(1, index), program.inputFor!(1, index)];
        const { findings, choices } = await judge.runRecorded({ strategy: "random", seed, input });
        errors = findings.filter(({ severity }) => severity === "error");
        if (errors.length > 0) plan = { strategy: "replay", seed, input, choices };
      }
      return { errors, plan, coverage: coverageOf([judge.summary()])! };
    },
  };
}
