/**
 * `check` on a one-CPU kernel on the calling thread, for the project's own tests.
 *
 * @module
 */
import type { Plan } from "../../cpu/machine.ts";
import { createMemory } from "../../cpu/memory.ts";
import { STOCK } from "../../modules/mod.ts";
import { configureKernel, joinKernel } from "../../runtime/boot.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import type { KernelOptions } from "../../runtime/model/settings.ts";
import { Definition } from "../../runtime/ts/definition.ts";
import { sightingsOf } from "../judge/identity.ts";
import { Judge } from "../judge/judge.ts";
import { BLOCK } from "../schedules/sampler.ts";
import { DEFAULT_STEP_LIMIT } from "../campaign/campaign.ts";
import { Searcher } from "../campaign/search.ts";
import type { Runner } from "../campaign/shrink.ts";
import { fuzzedHarness } from "../fuzz/harness.ts";
import { type Beginning, keptBy, Rounds } from "../fuzz/rounds.ts";
import type { Checks } from "./checks.ts";
import type { Coverage } from "./coverage.ts";
import { coverageOf } from "./merge_coverage.ts";
import { formatWorkload, soloWorkload, type Workload, type WorkloadStep } from "./workload.ts";

/** What a search came to. */
export interface Searched {
  errors: Finding[];
  warnings: Finding[];
  /** The plan of the first error. */
  plan?: Plan;
  coverage: Coverage;
  kept: Workload[];
}

/** A booted kernel with the harness in it. */
export interface Rig extends Runner {
  judge: Judge;
  /** Runs schedules up to the first with an error. */
  search(schedules: number, beginning?: Partial<Beginning>): Promise<Searched>;
  /** Has one process take some steps, under the sequential schedule. */
  perform(steps: WorkloadStep[], repeat?: number): Promise<Finding[]>;
}

/** Boots a kernel as though a file had exported these values. */
export async function bootRig(
  values: (Definition | Checks)[],
  options: KernelOptions = {},
): Promise<Rig> {
  const job = {
    files: [],
    cpus: 1,
    generated: true,
    arch: "i386" as const,
    faults: ["alloc" as const],
    ...options,
  };
  joinKernel(createMemory(), 0, { cpus: 1, parallel: false, logging: true, maySpin: false }, job);
  const definitions = values.filter((value) => value instanceof Definition);
  const loaded = await fuzzedHarness(job, { definitions, values });
  const platform = definitions.find((each) => each.platform)?.platform;
  configureKernel({ ...loaded, platform, definitions, stock: [...STOCK, ...loaded.stock] });
  const judge = new Judge();
  await judge.boot();
  judge.add(loaded.checkers!);
  const searcher = new Searcher(judge, loaded);
  const spec = { seed: 1, strategy: "mixed", stepLimit: DEFAULT_STEP_LIMIT } as const;
  return {
    job,
    judge,
    run: (plan) => judge.runRecorded(plan),
    async perform(steps: WorkloadStep[], repeat?: number): Promise<Finding[]> {
      const input = formatWorkload(soloWorkload(steps, repeat));
      return (await judge.run({ strategy: "sequential", seed: 0, input })).findings;
    },
    async search(schedules: number, beginning?: Partial<Beginning>): Promise<Searched> {
      const rounds = new Rounds({ from: 0, ...beginning });
      const [found, summaries, kept]: [Finding[], { coverage: Coverage }[], Workload[]] = [
        [],
        [],
        [],
      ];
      const ofSeverity = (wanted: string): Finding[] =>
        found.filter(({ severity }) => severity === wanted);
      let plan: Plan | undefined;
      for (let from = 0; from < schedules && ofSeverity("error").length === 0;) {
        const to = Math.min(schedules, from - from % BLOCK + BLOCK);
        const [known, briefing] = [found.flatMap(sightingsOf), rounds.briefing(searcher, from)];
        const { ran, hit, progress } = await searcher.search({
          spec,
          from,
          to,
          forMs: Infinity,
          known,
          briefing,
        });
        rounds.enter(from, from += ran, progress!.facts);
        found.push(...hit?.findings ?? []);
        summaries.push(progress!);
        kept.push(...keptBy(progress!.facts));
        plan = hit?.plan;
      }
      const [errors, warnings] = [ofSeverity("error"), ofSeverity("warning")];
      return { errors, warnings, plan: errors[0] && plan, coverage: coverageOf(summaries)!, kept };
    },
  };
}
