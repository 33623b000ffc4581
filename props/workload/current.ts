/**
 * The workload of the run on this machine. Its text is in shared memory, where a CPU reads it only
 * when it has changed, and the leader not even then if it made the text itself.
 *
 * @module
 */
import { runInput } from "../../cpu/machine.ts";
import { M_DATA } from "../../runtime/model/constants.ts";
import { describeSubject, subjectModules } from "./subjects.ts";
import {
  formatWorkload,
  parseWorkload,
  stepsOf,
  TEST_DRIVER,
  type Workload,
  type WorkloadStep,
} from "./workload.ts";

/** Two processes for each module or driver, which write and read back. */
function plainWorkload(): Workload {
  const subjects = subjectModules().map(describeSubject);
  return {
    processes: [...subjects, ...subjects].map(({ name, isDriver, minpsz }, index) => ({
      name: `p${index + 1}`,
      steps: [
        isDriver
          ? { do: "open", driver: name, push: [] }
          : { do: "open", driver: TEST_DRIVER, push: [name], mode: "loop" },
        { do: "write", message: { type: M_DATA, data: Math.max(1, minpsz) }, count: 4 },
        { do: "read", count: 4 },
      ],
    })),
  };
}

interface Loaded {
  text: string;
  workload: Workload;
  steps: WorkloadStep[];
}

let loaded: Loaded | undefined;

function load(text: string, workload: Workload): Loaded {
  const steps = stepsOf(workload);
  const inner = steps.flatMap((step) => step.do === "provoke" ? step.steps : []);
  return loaded = { text, workload, steps: [...steps, ...inner] };
}

function current(): Loaded {
  const text = runInput();
  if (loaded?.text === text) return loaded;
  return load(text, text === "" ? plainWorkload() : parseWorkload(text));
}

/** The `input` of a plan that runs a workload. */
export function inputOf(workload: Workload): string {
  return load(formatWorkload(workload), workload).text;
}

/** The workload of the current or last run. A plan with no input gets a plain one. */
export function currentWorkload(): Workload {
  return current().workload;
}

/** Its steps, and then the steps inside those. */
export function currentSteps(): readonly WorkloadStep[] {
  return current().steps;
}
