import { runInput } from "../../cpu/machine.ts";
import { M_DATA } from "../../runtime/model/constants.ts";
import { describeSubject, subjectModules } from "./subjects.ts";
import { parseWorkload, TEST_DRIVER, type Workload } from "./workload.ts";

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

let current: { text: string; workload: Workload } | undefined;

/** The workload of the run on this machine. A plan with no input gets a plain one. */
export function currentWorkload(): Workload {
  const text = runInput();
  if (current?.text !== text) {
    current = { text, workload: text === "" ? plainWorkload() : parseWorkload(text) };
  }
  return current.workload;
}
