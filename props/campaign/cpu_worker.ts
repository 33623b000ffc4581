/**
 * The module that each CPU's Worker runs.
 *
 * @module
 */
import { expose } from "comlink";
import { follow, type MachineOptions, type Plan } from "../../cpu/machine.ts";
import { configureKernel, joinKernel } from "../../runtime/boot.ts";
import type { CImage } from "../../runtime/c/wasm/image.ts";
import { blocksRun } from "../../runtime/c/wasm/probes.ts";
import type { Answers, Asked } from "../../runtime/model/answers.ts";
import type { MissingUse } from "../../runtime/model/missing.ts";
import type { OutputMode } from "../../runtime/os/output.ts";
import { listSafeguards } from "../../runtime/os/safeguards.ts";
import { takeMarks } from "../../runtime/ts/marked.ts";
import { takeBlocks } from "../fuzz/feedback/features.ts";
import { type Inventory, takeInventory } from "../job/inventory.ts";
import { scriptsOf } from "../job/scripts.ts";
import { Judge, type Outcome, type RecordedOutcome } from "../judge/judge.ts";
import type { Grounds, Hunt, Hunter } from "../mutants/hunter.ts";
import { Witnesses } from "../mutants/witnesses.ts";
import type { MarkedJob } from "./endless_loop.ts";
import { firstAnswers } from "./first_answers.ts";
import { type LoadedJob, loadJob } from "./load_job.ts";
import { Searcher, type SearchRequest, type SearchResult } from "./search.ts";

/** How a machine has booted, and with which answers from outside. */
export interface Booted {
  outcome: Outcome;
  inventory: Inventory;
  missing: MissingUse[];
  answers?: Answers;
  /** The marks in TypeScript that loading and boot have set. */
  marks: number[];
}

/** What a run found, the functions that it entered, and if it was traced the answers that it was given. */
export interface Exploration extends Pick<Outcome, "findings" | "ending" | "steps"> {
  /** How many of a workload's opens succeeded, and the errno of the last that did not. */
  opens: number;
  refusal: number;
  functions: string[];
  asked: Asked[];
}

let image: CImage | undefined;
let seeksWitnesses: boolean;
let loaded: LoadedJob;
let judge: Judge;
let searcher: Searcher;
let hunter: Hunter;

const api = {
  /** Makes this Worker CPU `index`, and loads the job's files. */
  async load(
    memory: WebAssembly.Memory,
    index: number,
    machine: MachineOptions,
    job: MarkedJob,
  ): Promise<void> {
    joinKernel(memory, index, machine, job);
    if (job.marksLoops) {
      await (await import("../../runtime/ts/loop_marks.ts")).loadMarked(scriptsOf(job));
    }
    loaded = await loadJob(job);
    configureKernel(loaded);
    listSafeguards(job.kernelCalls ?? []);
    image = job.build?.kernel;
    seeksWitnesses = job.kernelCalls !== undefined;
  },
  follow,
  // The rest are for the leader alone.
  async boot(answers?: Answers): Promise<Booted> {
    if (image) answers ??= await firstAnswers(loaded);
    judge = new Judge();
    takeBlocks();
    const outcome = await judge.boot(answers);
    if (loaded.checkers) judge.add(loaded.checkers);
    let witnesses: Witnesses | undefined;
    if (seeksWitnesses) judge.add(() => [witnesses = new Witnesses()]);
    searcher = new Searcher(judge, loaded, witnesses);
    return {
      outcome,
      inventory: takeInventory(),
      missing: judge.missing(),
      answers,
      marks: takeMarks(),
    };
  },
  run: (plan: Plan, output?: OutputMode): Promise<RecordedOutcome> =>
    judge.runRecorded(plan, output),
  async explore(plan: Plan): Promise<Exploration> {
    const earlier = takeBlocks();
    const { findings, ending, steps } = await judge.run(plan);
    const blocks = takeBlocks();
    for (const block of earlier) blocksRun()[block] = 1;
    return {
      findings,
      ending,
      steps,
      ...loaded.opens?.() ?? { opens: 0, refusal: 0 },
      asked: judge.asked,
      functions: [...new Set(blocks.map((each) => image!.blocks[each].function))],
    };
  },
  search: (request: SearchRequest): Promise<SearchResult> => searcher.search(request),
  async prepareHunts(grounds: Grounds): Promise<void> {
    const { Hunter } = await import("../mutants/hunter.ts");
    hunter = new Hunter(judge, loaded.fuzzer!(), searcher.watcher, grounds);
  },
  hunt: (hunt: Hunt, to: number, isWhole: boolean): Promise<Hunt> =>
    hunter.round(hunt, to, isWhole),
  summary: (): Record<string, unknown> => judge.summary(),
  takeMarks,
};

/** What a CPU's Worker offers. */
export type CpuApi = typeof api;

expose(api);
