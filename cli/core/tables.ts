/**
 * The listings of CPUs, locks, callouts, syncqs, processes and service procedures in a core.
 *
 * @module
 */
import { hex } from "../../cpu/memory.ts";
import { processors, TaskState } from "../../cpu/state.ts";
import { LockKind } from "../../runtime/model/events.ts";
import { CalloutState, Context, holds, TaskKind } from "../../runtime/model/kernel_structs.ts";
import { SHARED } from "../../runtime/os/perimeter.ts";
import type { Table } from "./core.ts";
import type { Image, Struct } from "./image.ts";
import {
  actorText,
  nameIn,
  queueText,
  routineText,
  siteText,
  taskText,
  waitText,
} from "./names.ts";
import { placeName } from "./places.ts";

/** Where the walks start. */
export interface Roots {
  image: Image;
  roots: Struct;
  registers: Struct;
  cpus: number;
}

const KERNEL_LOCKS: Record<number, string> = {
  [LockKind.Spl]: "the spl lock",
  [LockKind.Sleep]: "the sleep lock",
  [LockKind.Freeze]: "a stream's freeze",
};

function cpuRows({ image, cpus }: Roots): string[][] {
  return processors.slice(0, cpus).flatMap(({ addr }, index) => {
    const cpu = image.at("cpu", addr)!;
    const lead = [String(index), String(cpu.number("spl"))];
    const tasks = cpu.list("top", "below");
    if (tasks.length === 0) return [[...lead, "", "", "idle"]];
    return tasks.map((task, depth) => {
      const wait = waitText(task);
      const state = depth > 0 ? "interrupted" : wait ? `waits for ${wait}` : "running";
      return [...depth === 0 ? lead : ["", ""], routineText(task), taskText(task), state];
    });
  });
}

function lockRows({ image, registers, cpus }: Roots): string[][] {
  const tasks = registers.list("tasks");
  const lockBytes = image.layout("lock")!.size;
  return holds.slice(0, cpus).flatMap(({ addr }) => {
    const held = image.at("holds", addr)!;
    return held.elements("entries").slice(0, held.number("count")).map((entry) => {
      const hold = image.at("hold", entry)!;
      const [lock, kind] = [hold.number("lock"), hold.number("kind")];
      return [
        KERNEL_LOCKS[kind] ?? placeName(image, lock, lockBytes),
        hex(lock),
        nameIn(LockKind, kind),
        actorText(hold.follow("task")),
        siteText(hold),
        tasks.filter((task) => task.number("channel") === lock).map(actorText).join(", "),
      ];
    });
  });
}

function calloutState(callout: Struct): string {
  const task = callout.follow("task");
  const state = callout.number("state");
  if (state !== CalloutState.Armed) return nameIn(CalloutState, state);
  if (task?.number("state") === TaskState.Timed) return `due at tick ${task.number("deadline")}`;
  return task?.number("state") === TaskState.Asleep ? "waiting" : "due";
}

function calloutRows({ roots }: Roots): string[][] {
  return roots.list("callouts").sort((a, b) => a.number("id") - b.number("id")).map((callout) => [
    String(callout.number("id")),
    callout.symbol("utility") || nameIn(Context, callout.number("context")),
    routineText(callout),
    hex(callout.number("argument")),
    [calloutState(callout), ...["protected", "orphaned"].filter((flag) => callout.number(flag))]
      .join(", "),
    siteText(callout),
  ]);
}

function deferredText(entry: Struct): string {
  const callout = entry.follow("callout");
  const what = callout ? routineText(callout) : `msgb ${hex(entry.number("message"))}`;
  return `${nameIn(Context, entry.number("context"))} ${what} for ${
    queueText(entry.follow("queue"))
  }`;
}

function syncqRows({ image, roots, registers }: Roots): string[][] {
  const inUse = roots.list("instances").flatMap((instance) => {
    const rq = instance.follow("rq");
    return [rq?.follow("syncq"), rq?.follow("q_other")?.follow("syncq"), instance.follow("outer")];
  });
  const shared = ["globalSyncq", "openSyncq", "emulationSyncq"].map((name) => roots.follow(name))
    .filter((syncq) => syncq?.number("writer") || syncq?.number("readers"));
  const syncqs = new Map(
    [...inUse, ...shared].flatMap((each) => each ? [[each.address, each]] : []),
  );
  const deferrals = roots.list("deferrals");
  const tasks = registers.list("tasks");
  return [...syncqs].sort(([a], [b]) => a - b).flatMap(([address, syncq]) => {
    const claims = (entry: Struct): boolean =>
      entry.elements("claims").some((at) => (image.word(at) & ~SHARED) === address);
    const [first = "", ...others] = [
      ...deferrals.filter(claims).map(deferredText),
      ...tasks.filter((task) => task.number("channel") === address).map(taskText),
    ];
    const readers = syncq.number("readers");
    const holder = actorText(syncq.follow("writer")) ||
      (readers > 0 ? `${readers} sharing` : "free");
    return [
      [syncq.symbol("name"), hex(address), holder, first],
      ...others.map((each) => ["", "", "", each]),
    ];
  });
}

function processRows({ roots }: Roots): string[][] {
  return roots.list("processes").sort((a, b) => a.number("pid") - b.number("pid")).map(
    (process) => {
      const lead = [String(process.number("pid")), process.symbol("name")];
      const task = process.follow("task");
      if (task === undefined) return [...lead, "exited"];
      const call = process.symbol("syscall");
      const inside = [call && `${call}()`, routineText(task)].filter(Boolean).join(" > ");
      return [...lead, nameIn(TaskState, task.number("state")), inside, waitText(task)];
    },
  );
}

function threadRows({ registers }: Roots): string[][] {
  return registers.list("tasks").filter((task) => task.number("kind") === TaskKind.Thread).map((
    task,
  ) => [
    "",
    taskText(task),
    nameIn(TaskState, task.number("state")),
    routineText(task),
    waitText(task),
  ]);
}

function daemonRows({ roots, registers }: Roots): string[][] {
  const states: Record<number, string> = {
    [TaskState.Ready]: "scheduled",
    [TaskState.Asleep]: "waits for its perimeter",
  };
  return [
    ...registers.list("tasks").filter((task) => task.number("kind") === TaskKind.Service).map((
      task,
    ) => [taskText(task), states[task.number("state")] ?? `running on CPU ${task.number("cpu")}`]),
    ...roots.list("deferrals").map((entry) => [deferredText(entry), "deferred"]),
  ];
}

/** The tables of a core. Each is shown by the strdb command of its name. */
export function tablesOf(roots: Roots): Table[] {
  const table = (name: string, title: string, columns: string, rows: string[][]): Table => (
    { name, title, columns: columns.split(", "), rows }
  );
  return [
    table("cpus", "CPUs", "CPU, SPL, ROUTINE, TASK, STATE", cpuRows(roots)),
    table("locks", "Locks held", "LOCK, ADDRESS, KIND, HOLDER, TAKEN AT, WAITERS", lockRows(roots)),
    table(
      "callouts",
      "Pending callouts",
      "ID, ARMED BY, FUNCTION, ARGUMENT, STATE, ARMED AT",
      calloutRows(roots),
    ),
    table("syncqs", "Syncqs", "SYNCQ, ADDRESS, HOLDER, WAITING", syncqRows(roots)),
    table("procs", "Processes", "PID, NAME, STATE, IN, WAITS FOR", [
      ...processRows(roots),
      ...threadRows(roots),
    ]),
    table("d", "STREAMS daemon, work in hand", "WORK, STATE", daemonRows(roots)),
  ];
}
