/**
 * One booted machine, seen from the thread that controls it.
 *
 * @module
 */
import type { Remote } from "comlink";
import { workerName } from "../../cpu/arch.ts";
import { Cluster, MachineStuck, MachineSwollen, WorkerDied } from "../../cpu/cluster.ts";
import type { MachineOptions, Plan } from "../../cpu/machine.ts";
import { Ending } from "../../cpu/state.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import type { MissingUse } from "../../runtime/model/missing.ts";
import type { OutputMode } from "../../runtime/os/output.ts";
import type { Inventory } from "../job/inventory.ts";
import type { Job } from "../job/job.ts";
import type { Outcome, RecordedOutcome } from "../judge/judge.ts";
import { postMortem } from "../judge/post_mortem.ts";
import type { Grounds, Hunt } from "../mutants/hunter.ts";
import type { CpuApi, Exploration } from "./cpu_worker.ts";
import { withEndlessLoop } from "./endless_loop.ts";
import type { SearchRequest, SearchResult } from "./search.ts";

/** Loading runs the user's top-level code and may compile it, with no steps to show for it. */
const LOAD_LIMIT_MS = 30_000;

/** The machine is past use, because of the user's code. These findings say why. */
export class MachineLost extends Error {
  readonly findings: Finding[];
  /** Its memory can still be read, unless it was lost as it booted. */
  readonly session: Session | undefined;

  constructor(findings: Finding[], session: Session | undefined) {
    super(findings[0].message);
    this.session = session;
    this.findings = findings;
  }
}

/** Errors lose their class on the way out of a Worker. */
function revive(error: unknown): unknown {
  return error instanceof Error && error.name === "InputError"
    ? new InputError(error.message)
    : error;
}

/** A machine that has loaded a job and booted. Dispose of it, or the process will not exit. */
export class Session implements Disposable {
  /** With the answers that it booted with. */
  job: Job;
  readonly #cluster: Cluster<CpuApi>;
  readonly #leader: Remote<CpuApi>;
  inventory!: Inventory;
  /** How boot went. If it has an error, nothing can be run. */
  booted!: Outcome;
  missingAtBoot!: MissingUse[];
  marksAtBoot!: number[];

  private constructor(job: Job) {
    this.job = job;
    this.#cluster = new Cluster(
      job.cpus,
      (name) =>
        new Worker(new URL("./cpu_worker.ts", import.meta.url), {
          type: "module",
          name: workerName(name, job.arch),
        }),
    );
    this.#leader = this.#cluster.cpus[0];
  }

  /** Starts the Workers and boots. `machines` is how many sessions share the host. */
  static async open(job: Job, machines: number = 1): Promise<Session> {
    const session = new Session(job);
    session.shareHost(machines);
    try {
      await session.#boot({
        cpus: job.cpus,
        parallel: job.parallel ?? false,
        logging: job.checks ?? true,
        maySpin: job.cpus * machines <= navigator.hardwareConcurrency,
      });
      return session;
    } catch (error) {
      session[Symbol.dispose]();
      throw error;
    }
  }

  async #boot(machine: MachineOptions): Promise<void> {
    const { cpus, memory } = this.#cluster;
    const loading = Promise.all(
      cpus.map((cpu, index) => cpu.load(memory, index, machine, this.job)),
    );
    await this.#cluster.supervise(loading, LOAD_LIMIT_MS + 1000 * cpus.length).catch((error) => {
      if (error instanceof MachineSwollen) {
        throw new InputError("The files take memory without end as they load");
      }
      if (error instanceof MachineStuck) throw new InputError("The files never finish loading");
      throw error instanceof WorkerDied ? new InputError(error.message) : revive(error);
    });
    for (const follower of cpus.slice(1)) follower.follow();
    const { outcome, inventory, missing, answers, marks } = await this.#call(
      this.#leader.boot(this.job.answers),
    );
    [this.booted, this.inventory, this.missingAtBoot] = [outcome, inventory, missing];
    [this.job, this.marksAtBoot] = [{ ...this.job, answers }, marks];
  }

  async #call<T>(call: Promise<T>): Promise<T> {
    try {
      return await this.#cluster.supervise(call);
    } catch (error) {
      if (!(error instanceof MachineStuck || error instanceof WorkerDied)) throw revive(error);
      const { memory, job, inventory } = this;
      const findings = postMortem(memory, job.cpus, inventory?.routines ?? [], error);
      throw new MachineLost(
        await withEndlessLoop(findings, job, Session.open),
        inventory && this,
      );
    }
  }

  /** The machine's memory. Between calls it is as the last run left it. */
  get memory(): WebAssembly.Memory {
    return this.#cluster.memory;
  }

  /** Whether boot ended in a fault, after which nothing can be run. */
  get isHalted(): boolean {
    return this.booted.ending === Ending.Fault;
  }

  /** How many runs have been started, even on a machine that is lost. */
  get runs(): number {
    return this.#cluster.runs;
  }

  /** Says how many sessions now share the host. */
  shareHost(machines: number): void {
    this.#cluster.giveCores(navigator.hardwareConcurrency / machines);
  }

  /** Runs and judges one schedule. */
  run(plan: Plan, output?: OutputMode): Promise<RecordedOutcome> {
    return this.#call(this.#leader.run(plan, output));
  }

  /** Runs one schedule, to see where its answers lead. */
  explore(plan: Plan): Promise<Exploration> {
    return this.#call(this.#leader.explore(plan));
  }

  /** Searches a range of schedules. */
  search(request: SearchRequest): Promise<SearchResult> {
    return this.#call(this.#leader.search(request));
  }

  /** Readies the machine to search mutants. */
  prepareHunts(grounds: Grounds): Promise<void> {
    return this.#leader.prepareHunts(grounds);
  }

  /** Goes on with the search of one mutant, up to schedule `to`. `isWhole` puts its safeguard back. */
  hunt(hunt: Hunt, to: number, isWhole: boolean): Promise<Hunt> {
    return this.#call(this.#leader.hunt(hunt, to, isWhole));
  }

  /** The marks in TypeScript that have been set since boot, or since the last search. */
  takeMarks(): Promise<number[]> {
    return this.#leader.takeMarks();
  }

  /** What the checkers have gathered over all runs. */
  summary(): Promise<Record<string, unknown>> {
    return this.#call(this.#leader.summary());
  }

  [Symbol.dispose](): void {
    this.#cluster.terminate();
  }
}
