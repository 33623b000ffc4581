/**
 * A thread's life as a CPU. CPU 0 is the leader: it sets each run up and is left holding the result.
 * The others follow, run after run, without ever returning to their event loops.
 *
 * @module
 */
import { awaitBaton } from "./baton.ts";
import { type Choice, loadScript } from "./choices.ts";
import { leadControlled, work } from "./controlled.ts";
import { drainLog } from "./event_log.ts";
import { watch } from "./layout.ts";
import { attachMemory, fillWords, loadText, mem, REGIONS, storeText } from "./memory.ts";
import { leadParallel, runFreely } from "./parallel.ts";
import { type Host, host } from "./processor.ts";
import { deriveSeed, randomOf } from "./random.ts";
import { control, local, PER_RUN_BYTES, processors, WORDS } from "./state.ts";
import type { Guide } from "./strategy.ts";
import { forgetSymbols } from "./symbols.ts";

/** What every CPU of a machine agrees on. */
export interface MachineOptions {
  cpus: number;
  /** The CPUs run freely, and no run can be replayed. */
  parallel: boolean;
  /** The event log is on. */
  logging: boolean;
  /** The host has a core for each Worker. */
  maySpin: boolean;
}

/** Everything that determines one run. */
export interface Plan {
  /** The name of a strategy; "replay" makes the choices in `choices`. */
  strategy: string;
  seed: number;
  choices?: readonly Choice[];
  /** With another strategy: `choices` are made before this step, and the strategy's from then on. */
  scriptedUntil?: number;
  /** What earlier runs have taught the strategy. */
  guide?: Guide;
  /** Text for the kernel on every CPU, such as a generated workload. */
  input?: string;
  /** For the kernel too: what some of its inputs are throughout, whatever else says. */
  answers?: Readonly<Record<string, readonly number[]>>;
  /** Record source lines. */
  tracing?: boolean;
  /** The trace of a long run keeps the part that leads up to this event, not the end. */
  traceUntil?: number;
  stepLimit?: number;
}

/** The most steps that a run can take. */
export const MAX_STEPS = 2_000_000_000;

const MAX_FAULTS = 12;
const FAULT_ODDS = [2, 5, 15, 50];

let input = { version: 0, text: "" };

/** Makes this thread CPU `index` of the machine in `memory`. */
export function becomeCpu(
  memory: WebAssembly.Memory,
  index: number,
  options: MachineOptions,
  kernel: Host,
): void {
  attachMemory(memory);
  forgetSymbols();
  Object.assign(host, kernel);
  input = { version: 0, text: "" };
  local.index = index;
  local.cpu = processors[index];
  local.cpuCount = options.cpus;
  local.parallel = options.parallel;
  local.logging = options.logging;
  local.maySpin = options.maySpin;
  local.run = 0;
}

/** The `input` of the current run's plan. */
export function runInput(): string {
  if (input.version !== control.inputVersion) {
    input = { version: control.inputVersion, text: loadText(REGIONS.input.start) };
  }
  return input.text;
}

function joinRun(): void {
  if (local.run === control.run) return;
  local.run = control.run;
  local.taskSerial = local.site = 0;
  host.reset();
}

function prepare(plan: Plan): void {
  fillWords(control.addr, PER_RUN_BYTES, 0);
  for (let index = 0; index < local.cpuCount; index++) fillWords(processors[index].addr, 16, 0);
  control.run++;
  control.strategy = host.strategies.findIndex(({ name }) => name === plan.strategy);
  if (control.strategy < 0) throw new RangeError(`There is no strategy named ${plan.strategy}`);
  control.random = deriveSeed(plan.seed, 0);
  control.faultsLeft = MAX_FAULTS;
  control.faultOdds = randomOf(FAULT_ODDS);
  control.stepLimit = plan.stepLimit ?? MAX_STEPS;
  control.tracing = plan.tracing ?? false;
  control.scriptedUntil = plan.scriptedUntil ?? 0;
  control.boundCpus = local.cpuCount;
  loadScript(plan.choices ?? []);
  if ((plan.input ?? "") !== runInput()) {
    if (storeText(REGIONS.input.start, REGIONS.input.end, plan.input ?? "") === 0) {
      throw new RangeError(`An input of ${plan.input!.length} characters is too long`);
    }
    control.inputVersion++;
  }
}

/**
 * Runs the machine once, on the leader. `start` creates the first tasks. When it returns the log's
 * reader has had everything, and memory is as the run left it.
 */
export async function runMachine(plan: Plan, start: () => void): Promise<void> {
  prepare(plan);
  joinRun();
  const strategy = host.strategies[control.strategy];
  strategy.begin(plan.guide ?? {});
  start();
  await (local.parallel ? leadParallel() : leadControlled());
  watch.on = false;
  strategy.end?.();
  drainLog();
}

/** Serves as a CPU other than the leader, until the machine is shut down. */
export async function follow(): Promise<void> {
  for (awaitBaton(); mem.i32[WORDS.shutdown] === 0; awaitBaton()) {
    joinRun();
    await (local.parallel ? runFreely() : work(control.chosen));
  }
}
