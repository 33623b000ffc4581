/**
 * Keeps the user's TypeScript inside the simulation. Real time, real randomness and real timers would
 * make a failure impossible to replay, so using them is a finding; the console goes where the run's
 * output goes. This guards against mistakes, not malice: the code still has the user's rights.
 *
 * @module
 */
import { format } from "node:util";
import { utility } from "../ddi/utility.ts";
import { fault } from "../model/complaint.ts";
import { running, who } from "../model/frame.ts";
import { InputError } from "../model/input_error.ts";
import type { AnyFunction } from "../model/routine.ts";
import { callerSite } from "../model/site.ts";
import { output } from "../os/output.ts";

interface Escape {
  owner: object;
  key: string;
  /** How the user writes it. */
  name: string;
  help: string;
  /** Processes, and code that runs as a file loads, may use it. */
  onlyInModules?: boolean;
}

const TIMER = "use timeout() in a module, and sys.sleep() in a process";
const RANDOM = "derive the value from a counter in shared state, so that the run can be replayed";
const CLOCK = "use lbolt(), which reads the virtual clock";
const EXIT = "return from the process instead; a result other than 0 is a failure";

function escapes(): Escape[] {
  return [
    ...["setTimeout", "setInterval", "setImmediate"].map((key) => ({
      owner: globalThis,
      key,
      name: key,
      help: TIMER,
    })),
    { owner: Math, key: "random", name: "Math.random", help: RANDOM },
    ...["getRandomValues", "randomUUID"].map((key) => ({
      owner: crypto,
      key,
      name: `crypto.${key}`,
      help: RANDOM,
    })),
    { owner: Date, key: "now", name: "Date.now", help: CLOCK, onlyInModules: true },
    { owner: performance, key: "now", name: "performance.now", help: CLOCK, onlyInModules: true },
    { owner: Deno, key: "exit", name: "Deno.exit", help: EXIT },
    { owner: globalThis, key: "close", name: "close", help: EXIT },
  ];
}

const refuse = utility("escape", ({ name, help }: Escape): never => {
  if (help === EXIT) {
    fault("assertion", `${who()} calls ${name}(), which would end its CPU`, { help });
  }
  fault("unshared-state", `${who()} calls ${name}(), which is outside the simulation`, {
    notes: [
      "Its result differs from CPU to CPU and from run to run, so no failure could be replayed.",
    ],
    help,
  });
});

const print = utility("print", output);

let loading: readonly string[] = [];
let contained = false;

function isUserCode(): boolean {
  return running.frame !== null && !running.inKernel;
}

function guard(escape: Escape): void {
  const real = Reflect.get(escape.owner, escape.key) as AnyFunction | undefined;
  if (real === undefined) return;
  const guarded = (...args: unknown[]): unknown => {
    if (isUserCode() && !(escape.onlyInModules && running.frame!.module === null)) refuse(escape);
    if (loading.length > 0 && !escape.onlyInModules && loading.includes(callerSite()?.file ?? "")) {
      throw new InputError(`it calls ${escape.name}() as it loads, which each CPU does for itself`);
    }
    return real.apply(escape.owner, args);
  };
  Object.defineProperty(escape.owner, escape.key, {
    value: guarded,
    configurable: true,
    writable: true,
  });
}

function redirect(method: "log" | "info" | "debug" | "warn" | "error", isLeader: boolean): void {
  const stream = method === "warn" || method === "error" ? "stderr" : "stdout";
  const real = console.error;
  console[method] = (...values: unknown[]): void => {
    if (isUserCode()) print(stream, `${format(...values)}\n`);
    // Every CPU loads the files, and standard output may be promised to a report.
    else if (isLeader || loading.length === 0) real(...values);
  };
}

/** Puts the guards in place on this thread, for good, and loads the user's files under them. */
export async function contain<T>(
  paths: readonly string[],
  isLeader: boolean,
  load: () => Promise<T>,
): Promise<T> {
  if (!contained) {
    contained = true;
    escapes().forEach(guard);
    for (const method of ["log", "info", "debug", "warn", "error"] as const) {
      redirect(method, isLeader);
    }
  }
  loading = paths.map((path) => Deno.realPathSync(path)).concat(paths);
  try {
    return await load();
  } finally {
    loading = [];
  }
}
