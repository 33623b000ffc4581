/**
 * A log told as steps: what each routine did, in the words of the DDI.
 *
 * @module
 */
import { type LogEvent, MachineEvent } from "../../cpu/event_log.ts";
import { TaskState } from "../../cpu/state.ts";
import type { Trace } from "../../props/trace/trace.ts";
import { typeName } from "../../runtime/guards/describe.ts";
import { errnoName } from "../../runtime/head/sys_error.ts";
import { BlockKind } from "../../runtime/memory/heap.ts";
import { Cancelled, CONTEXT_MASK, KernelEvent, Queueing } from "../../runtime/model/events.ts";
import { Context } from "../../runtime/model/kernel_structs.ts";
import { FAULT_KINDS, type FaultKind } from "../../runtime/model/settings.ts";
import { parseSite, type Site } from "../../runtime/model/site.ts";

/** The sorts of step. */
export type ActionKind =
  | "enter"
  | "leave"
  | "call"
  | "syscall"
  | "read"
  | "write"
  | "free"
  | "complaint"
  | "wait"
  | "sleep"
  | "switch"
  | "fault"
  | "flow"
  | "kernel";

/** One run of a routine, or one process. */
export interface Activation {
  name: string;
  context: Context;
  /** It ships with qsafe. */
  stock: boolean;
  /** It is the kernel's own code, which has no line to show. */
  builtIn?: boolean;
  /** For a callback, the step that armed it. */
  armedAt?: number;
  /** The system call that it is in. */
  syscall?: string;
}

/** One thing that happened. */
export interface Action {
  /** The number of its first event. */
  index: number;
  kind: ActionKind;
  cpu: number;
  task: number;
  spl: number;
  tick: number;
  by: Activation;
  text: string;
  site?: Site;
  /** The heap block that it allocates or frees, or that a complaint is about. */
  block?: number;
  /** For a switch, the CPU that runs next. */
  to?: number;
}

const KERNEL: Activation = { name: "kernel", context: Context.Config, stock: true };
const TRIVIAL_CALLS = new Set(["RD", "WR", "OTHERQ", "DB_TYPE", "datamsg"]);
const WITHIN_A_CALL: readonly ActionKind[] = ["read", "write", "kernel", "complaint"];
const TAGS: Partial<Record<Context, string>> = {
  [Context.Timeout]: " (timeout)",
  [Context.Bufcall]: " (bufcall)",
  [Context.Interrupt]: " (interrupt)",
  [Context.Writer]: " (qwriter)",
  [Context.Thread]: " (thread)",
  [Context.Task]: " (task)",
  [Context.Timer]: " (timer)",
};
/** The faults whose names do not say what happens. */
const FAULT_WORDS: Partial<Record<FaultKind, string>> = {
  clock: "the clock is about to wrap",
};
const BLOCKS: Partial<Record<BlockKind, string>> = {
  [BlockKind.Message]: "a message block",
  [BlockKind.Data]: "a data block",
  [BlockKind.Queues]: "a queue pair",
};

/** A routine's name, with how it came to run if its name does not say. */
export function activationName({ name, context }: Activation): string {
  return name + (TAGS[context] ?? "");
}

function messageName(typeAndBand: number): string {
  const band = typeAndBand >> 8 & 0xff;
  return typeName(typeAndBand & 0xff) + (band > 0 ? ` in band ${band}` : "");
}

/** Turns events into steps. */
export class Narrator {
  readonly steps: Action[] = [];
  /** The block that each Drop event lost a pointer to, by the event's number. */
  readonly losses: Map<number, number> = new Map();
  readonly #trace: Trace;
  readonly #stacks = new Map<number, Activation[]>();
  readonly #sites = new Map<number, Site | undefined>();
  /** The step that armed each callout, and the name of its callback. */
  readonly #armed = new Map<number, { at: number; name: string }>();
  readonly #spinning = new Set<number>();
  /** What each task's cancel waits for. */
  readonly #awaited = new Map<number, string>();
  #tick = 0;

  constructor(trace: Trace) {
    this.#trace = trace;
  }

  /** The innermost routine of a task. */
  current(task: number): Activation {
    return this.#stacks.get(task)?.at(-1) ?? KERNEL;
  }

  /** Takes the next event. */
  take(event: LogEvent): void {
    const { kind, task, a, b, c, d } = event;
    const { names, symbols, routines } = this.#trace;
    const say = (sort: ActionKind, text: string, block?: number): void =>
      this.#add(event, sort, text, block);
    switch (kind) {
      case KernelEvent.Enter:
        return this.#enter(event);
      case KernelEvent.Leave:
        say("leave", this.current(task).context === Context.Process ? "exits" : "returns");
        return void this.#stacks.get(task)?.pop();
      case KernelEvent.Call:
        this.#awaited.delete(task);
        return TRIVIAL_CALLS.has(symbols[a]) ? undefined : say("call", `${symbols[a]}()`);
      case KernelEvent.Syscall:
        if (this.current(task) !== KERNEL) this.current(task).syscall = symbols[a];
        return say("syscall", `${symbols[a]}()`);
      case KernelEvent.SyscallReturn:
        this.current(task).syscall = undefined;
        return say(
          "kernel",
          `${symbols[a]}() ${c === 0 ? "returns" : `fails with ${errnoName(c)}`}`,
        );
      case KernelEvent.Read:
        return say("read", `read ${this.#variable(event)}`);
      case KernelEvent.Write:
        return say("write", `write ${this.#variable(event)}`);
      case KernelEvent.Free:
        return say("free", `free ${BLOCKS[c as BlockKind] ?? `${b} bytes`}`, a);
      case KernelEvent.Allocate:
        return say("kernel", `allocate ${BLOCKS[c as BlockKind] ?? `${b} bytes`}`, a);
      case KernelEvent.Complaint:
        return say("complaint", `[${symbols[a]}]`, b);
      case KernelEvent.LockRequest:
      case KernelEvent.LockRelease:
        return this.#argument(task, names[a]);
      case KernelEvent.LockAcquire:
        return this.#spinning.delete(task) ? say("call", `gets ${names[a]}`) : undefined;
      case KernelEvent.Arm:
        this.#armed.set(a, { at: this.steps.length - 1, name: routines[c]?.name });
        return this.#argument(task, routines[c]?.name);
      case KernelEvent.Cancel:
        this.#argument(task, this.#armed.get(a)?.name);
        if (b === Cancelled.Running && c === 1) {
          return void this.#awaited.set(
            task,
            `${this.#armed.get(a)?.name ?? "the callback"} to return`,
          );
        }
        return b === Cancelled.Running ? say("flow", "finds the callback running") : undefined;
      case KernelEvent.CancelDone:
        return void this.#spinning.delete(task);
      case KernelEvent.Put:
        this.#argument(task, messageName(c));
        return say("kernel", `${messageName(c)} to ${names[b]}`);
      case KernelEvent.Enqueue:
      case KernelEvent.Dequeue: {
        this.#argument(task, c >> 16 === Queueing.Flush ? undefined : messageName(c));
        const way = kind === KernelEvent.Enqueue ? "joins" : "leaves";
        return say("kernel", `${messageName(c)} ${way} ${names[b]}`);
      }
      case KernelEvent.Full:
        return say("kernel", `${names[a]} is ${c ? "full" : "no longer full"}`);
      case KernelEvent.Refuse:
        return say("flow", `finds ${names[a]} full`);
      case KernelEvent.Enable:
        return say("kernel", `${b ? "back-enables" : "enables"} ${names[a]}`);
      case KernelEvent.Defer:
        return say("flow", `deferred at ${names[d] ?? names[a]}`);
      case KernelEvent.Attach:
      case KernelEvent.Detach: {
        const way = kind === KernelEvent.Attach ? "joins" : "leaves";
        return say("kernel", `${b === 0 ? "a head" : names[b]} ${way} the stream`);
      }
      case KernelEvent.Drop:
        return void this.losses.set(event.index, a);
      case KernelEvent.Fault:
        return say("fault", `injected fault: ${FAULT_WORDS[FAULT_KINDS[a]] ?? FAULT_KINDS[a]}`);
      case MachineEvent.Spin: {
        const awaited = this.#awaited.get(task) ?? names[a];
        this.#spinning.add(task);
        return say("wait", awaited ? `waits for ${awaited}` : "waits");
      }
      case MachineEvent.Switch:
        if (a !== 1) return;
        say("switch", `is overtaken by CPU ${b}`);
        return void (this.steps.at(-1)!.to = b);
      case MachineEvent.TaskBegin:
        return this.current(task) === KERNEL ? undefined : say("kernel", "resumes");
      case MachineEvent.TaskEnd:
        return this.#endTask(event);
      case MachineEvent.Clock:
        this.#tick = a;
    }
  }

  #enter(event: LogEvent): void {
    const { name = "?", stock = false, owner } = this.#trace.routines[event.b] ?? {};
    const context: Context = event.a & CONTEXT_MASK;
    const isCallout = context >= Context.Timeout && context !== Context.Writer;
    const armedAt = isCallout ? this.#armed.get(event.d)?.at : undefined;
    const stack = this.#stacks.get(event.task) ?? [];
    stack.push({ name, context, stock, builtIn: stock && owner === "", armedAt });
    this.#stacks.set(event.task, stack);
    this.#add(event, "enter", "starts");
  }

  #endTask(event: LogEvent): void {
    const by = this.current(event.task);
    if (by === KERNEL) this.#stacks.delete(event.task);
    else if (event.a === TaskState.Asleep) {
      this.#add(event, "sleep", by.syscall ? `sleeps in ${by.syscall}()` : "sleeps");
    }
  }

  #site({ site }: LogEvent): Site | undefined {
    if (!this.#sites.has(site)) this.#sites.set(site, parseSite(this.#trace.symbols[site] ?? ""));
    return this.#sites.get(site);
  }

  /** What an access touches. A line that only follows a pointer knows less than the address does. */
  #variable(event: LogEvent): string {
    const name = this.#site(event)?.name;
    return name === undefined || name.startsWith("*") ? this.#trace.names[event.a] : name;
  }

  /** Writes what a call turned out to act on between its brackets. */
  #argument(task: number, text: string | undefined): void {
    for (let at = this.steps.length - 1; text && this.steps[at]?.task === task; at--) {
      const step = this.steps[at];
      if (step.kind === "call" && step.text.endsWith("()")) {
        step.text = `${step.text.slice(0, -1)}${text})`;
      }
      if (!WITHIN_A_CALL.includes(step.kind)) return;
    }
  }

  #add(event: LogEvent, kind: ActionKind, text: string, block?: number): void {
    const { index, cpu, task, spl } = event;
    const [by, last] = [this.current(task), this.steps.at(-1)];
    // A routine's last line with a site need not be the one that it returns from.
    const site = kind === "leave" || by.builtIn ? undefined : this.#site(event);
    const isAccess = kind === "read" || kind === "write";
    if (isAccess && last?.by === by && last.site === site && last.text === text) return;
    this.steps.push({ index, kind, cpu, task, spl, tick: this.#tick, by, text, site, block });
  }
}
