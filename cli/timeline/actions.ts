/**
 * A log told as steps: what each routine did, in the words of the DDI.
 *
 * @module
 */
import type { LogEvent } from "../../cpu/event.ts";
import { MachineEvent } from "../../cpu/event_log.ts";
import { TaskState } from "../../cpu/state.ts";
import type { Trace } from "../../props/trace/trace.ts";
import { typeName } from "../../runtime/guards/describe.ts";
import { errnoName } from "../../runtime/head/sys_error.ts";
import { BlockKind } from "../../runtime/memory/heap.ts";
import { Cancelled, KernelEvent, type Logged, Queueing } from "../../runtime/model/events.ts";
import { isCallout } from "../../runtime/model/frame.ts";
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

function blockName({ blockKind, size }: Logged<"Allocate" | "Free">): string {
  return BLOCKS[blockKind as BlockKind] ?? `${size} bytes`;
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
  /** The command that each message had when it was last sent as part of an ioctl. */
  readonly #commands = new Map<number, number>();
  #tick = 0;

  constructor(trace: Trace) {
    this.#trace = trace;
  }

  /** The innermost routine of a task. */
  current(task: number): Activation {
    return this.#stacks.get(task)?.at(-1) ?? KERNEL;
  }

  #messageName({ message, type, band }: Logged<"Put" | "Enqueue" | "Dequeue">): string {
    const isIoctl = /^M_(IOC|COPY)/.test(typeName(type));
    const command = isIoctl && this.#trace.commands?.[this.#commands.get(message)!];
    return typeName(type) + (command ? ` ${command}` : "") + (band > 0 ? ` in band ${band}` : "");
  }

  /** Takes the next event. */
  take(event: Logged): void {
    const { kind, task } = event;
    const { names, symbols, routines } = this.#trace;
    const say = (sort: ActionKind, text: string, block?: number): void =>
      this.#add(event, sort, text, block);
    switch (kind) {
      case KernelEvent.Enter:
        return this.#enter(event);
      case KernelEvent.Leave:
        say("leave", this.current(task).context === Context.Process ? "exits" : "returns");
        return void this.#stacks.get(task)?.pop();
      case KernelEvent.Call: {
        const name = symbols[event.symbol];
        this.#awaited.delete(task);
        return TRIVIAL_CALLS.has(name) ? undefined : say("call", `${name}()`);
      }
      case KernelEvent.Syscall:
        if (this.current(task) !== KERNEL) this.current(task).syscall = symbols[event.symbol];
        return say("syscall", `${symbols[event.symbol]}()`);
      case KernelEvent.SyscallReturn: {
        const result = event.errno === 0 ? "returns" : `fails with ${errnoName(event.errno)}`;
        this.current(task).syscall = undefined;
        return say("kernel", `${symbols[event.symbol]}() ${result}`);
      }
      case KernelEvent.Read:
        return say("read", `read ${this.#variable(event)}`);
      case KernelEvent.Write:
        return say("write", `write ${this.#variable(event)}`);
      case KernelEvent.Free:
        return say("free", `free ${blockName(event)}`, event.address);
      case KernelEvent.Allocate:
        return say("kernel", `allocate ${blockName(event)}`, event.address);
      case KernelEvent.Complaint:
        return say("complaint", `[${symbols[event.symbol]}]`, event.block);
      case KernelEvent.LockRequest:
      case KernelEvent.LockRelease:
        return this.#argument(task, names[event.lock]);
      case KernelEvent.LockAcquire:
        return this.#spinning.delete(task) ? say("call", `gets ${names[event.lock]}`) : undefined;
      case KernelEvent.Arm: {
        const name = routines[event.routine]?.name;
        this.#armed.set(event.id, { at: this.steps.length - 1, name });
        return this.#argument(task, name);
      }
      case KernelEvent.Cancel: {
        const name = this.#armed.get(event.id)?.name;
        this.#argument(task, name);
        if (event.found !== Cancelled.Running) return;
        if (!event.waits) return say("flow", "finds the callback running");
        return void this.#awaited.set(task, `${name ?? "the callback"} to return`);
      }
      case KernelEvent.CancelDone:
        return void this.#spinning.delete(task);
      case KernelEvent.IoctlSent:
        return void this.#commands.set(event.message, event.command);
      case KernelEvent.Put:
        this.#argument(task, this.#messageName(event));
        return say("kernel", `${this.#messageName(event)} to ${names[event.queue]}`);
      case KernelEvent.Enqueue:
      case KernelEvent.Dequeue: {
        this.#argument(task, event.how === Queueing.Flush ? undefined : this.#messageName(event));
        const way = kind === KernelEvent.Enqueue ? "joins" : "leaves";
        return say("kernel", `${this.#messageName(event)} ${way} ${names[event.queue]}`);
      }
      case KernelEvent.Full:
        return say(
          "kernel",
          `${names[event.queue]} is ${event.isFull ? "full" : "no longer full"}`,
        );
      case KernelEvent.Refuse:
        return say("flow", `finds ${names[event.queue]} full`);
      case KernelEvent.Enable:
        return say(
          "kernel",
          `${event.isBackEnable ? "back-enables" : "enables"} ${names[event.queue]}`,
        );
      case KernelEvent.Defer:
        return say("flow", `deferred at ${names[event.cause] ?? names[event.queue]}`);
      case KernelEvent.Attach:
      case KernelEvent.Detach: {
        const way = kind === KernelEvent.Attach ? "joins" : "leaves";
        return say(
          "kernel",
          `${event.module === 0 ? "a head" : names[event.module]} ${way} the stream`,
        );
      }
      case KernelEvent.Drop:
        return void this.losses.set(event.index, event.block);
      case KernelEvent.Fault: {
        const fault = FAULT_KINDS[event.fault];
        return say("fault", `injected fault: ${FAULT_WORDS[fault] ?? fault}`);
      }
      case MachineEvent.Spin: {
        const awaited = this.#awaited.get(task) ?? names[event.channel];
        this.#spinning.add(task);
        return say("wait", awaited ? `waits for ${awaited}` : "waits");
      }
      case MachineEvent.Switch:
        if (!event.isForced) return;
        say("switch", `is overtaken by CPU ${event.to}`);
        return void (this.steps.at(-1)!.to = event.to);
      case MachineEvent.TaskBegin:
        return this.current(task) === KERNEL ? undefined : say("kernel", "resumes");
      case MachineEvent.TaskEnd:
        return this.#endTask(event);
      case MachineEvent.Clock:
        this.#tick = event.now;
    }
  }

  #enter(event: Logged<"Enter">): void {
    const { name = "?", stock = false, owner } = this.#trace.routines[event.routine] ?? {};
    const { context } = event;
    const armedAt = isCallout(context) ? this.#armed.get(event.subject)?.at : undefined;
    const stack = this.#stacks.get(event.task) ?? [];
    stack.push({ name, context, stock, builtIn: stock && owner === "", armedAt });
    this.#stacks.set(event.task, stack);
    this.#add(event, "enter", "starts");
  }

  #endTask(event: Logged<"TaskEnd">): void {
    const by = this.current(event.task);
    if (by === KERNEL) this.#stacks.delete(event.task);
    else if (event.state === TaskState.Asleep) {
      this.#add(event, "sleep", by.syscall ? `sleeps in ${by.syscall}()` : "sleeps");
    }
  }

  #site({ site }: LogEvent): Site | undefined {
    if (!this.#sites.has(site)) this.#sites.set(site, parseSite(this.#trace.symbols[site] ?? ""));
    return this.#sites.get(site);
  }

  /** What an access touches. A line that only follows a pointer knows less than the address does. */
  #variable(event: Logged<"Read" | "Write">): string {
    const name = this.#site(event)?.name;
    return name === undefined || name.startsWith("*") ? this.#trace.names[event.address] : name;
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
