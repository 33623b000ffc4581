/**
 * The module that each CPU's Worker runs.
 *
 * @module
 */
import { expose } from "comlink";
import { follow, type MachineOptions, type Plan } from "../cpu/machine.ts";
import { joinKernel, setProgram } from "../runtime/boot.ts";
import type { OutputMode } from "../runtime/output.ts";
import { type Inventory, takeInventory } from "./inventory.ts";
import type { Job } from "./job.ts";
import { Judge, type Outcome, type RecordedOutcome } from "./judge.ts";
import { type LoadedProgram, loadProgram } from "./program.ts";
import { Searcher, type SearchRequest, type SearchResult } from "./search.ts";

let program: LoadedProgram;
let judge: Judge;
let searcher: Searcher;

const api = {
  /** Makes this Worker CPU `index`, and loads the job's files. */
  async load(
    memory: WebAssembly.Memory,
    index: number,
    machine: MachineOptions,
    job: Job,
  ): Promise<void> {
    joinKernel(memory, index, machine, job);
    program = await loadProgram(job);
    setProgram(program);
  },
  follow,
  // The rest are for the leader alone.
  async boot(): Promise<{ outcome: Outcome; inventory: Inventory }> {
    judge = new Judge();
    const outcome = await judge.boot();
    if (program.checkers) judge.add(program.checkers);
    searcher = new Searcher(judge, program.inputFor?.bind(program));
    return { outcome, inventory: takeInventory() };
  },
  run: (plan: Plan, output?: OutputMode): Promise<RecordedOutcome> =>
    judge.runRecorded(plan, output),
  search: (request: SearchRequest): Promise<SearchResult> => searcher.search(request),
  summary: (): Record<string, unknown> => judge.summary(),
};

/** What a CPU's Worker offers. */
export type CpuApi = typeof api;

expose(api);
