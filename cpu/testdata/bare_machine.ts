/**
 * A machine with no kernel, on the test's own thread. A task is a function.
 *
 * @module
 */
import { armTimer } from "../clock.ts";
import { EVENT_WORDS, LogEvent } from "../event.ts";
import { setLogReader } from "../event_log.ts";
import { becomeCpu, type Plan, runMachine } from "../machine.ts";
import { createMemory } from "../memory.ts";
import { control, Hint, Operation, type Task } from "../state.ts";
import { STRATEGIES } from "../strategies/mod.ts";
import { createTask, makeReady } from "../task.ts";

const bodies: ((task: Task) => void)[] = [];
const memory = createMemory();

/** The object whose operations are described as windows. */
export const WINDOW = 64;

/** What the log's reader has been given in the current or last run. */
export const log = { events: [] as LogEvent[], notes: [] as string[], parts: 0 };

/** Makes this thread the leader of a machine. */
export function attach(cpus: number = 1): void {
  becomeCpu(memory, 0, { cpus, parallel: false, logging: true, maySpin: false }, {
    strategies: STRATEGIES,
    reset(): void {},
    run: (task) => bodies[task.subject](task),
    crashed(error): void {
      throw error;
    },
    describe(task): void {
      task.name = task.object;
      task.hints = task.object === WINDOW ? Hint.Window : 0;
      if (task.operation === Operation.Level) task.hints |= Hint.Private;
    },
    wouldWait: () => false,
    addToFootprint(): void {},
  });
  setLogReader((records, base, notes) => {
    log.parts++;
    log.notes.push(...notes);
    for (let at = 0; at < records.length / EVENT_WORDS; at++) {
      log.events.push(new LogEvent().load(records, at, base));
    }
  });
}

/** Makes a task that is asleep. Keys count from 1. */
export function task(body: (task: Task) => void, level: number = 0): Task {
  return createTask(0, control.taskSerial + 1, bodies.push(body) - 1, level);
}

/** Makes a task that is ready. */
export function ready(body: (task: Task) => void, level: number = 0): Task {
  const made = task(body, level);
  makeReady(made);
  return made;
}

/** Makes a timer. */
export function timer(ticks: number, body: (task: Task) => void, level: number = 5): Task {
  const made = task(body, level);
  armTimer(made, ticks);
  return made;
}

/** Runs one CPU, by default with no departure from the default schedule. */
export function run(start: () => void, plan: Partial<Plan> = {}): Promise<void> {
  attach();
  bodies.length =
    log.events.length =
    log.notes.length =
    log.parts =
      0;
  return runMachine({ strategy: "replay", seed: 0, ...plan }, () => {
    control.patience = 100;
    start();
  });
}
