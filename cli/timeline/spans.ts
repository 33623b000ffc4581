/**
 * What each CPU was in the middle of: routines, raised levels, perimeters, locks and waits.
 *
 * @module
 */
import type { LogEvent } from "../../cpu/event.ts";
import { MachineEvent } from "../../cpu/event_log.ts";
import type { Trace } from "../../props/trace/trace.ts";
import { KernelEvent, type Logged } from "../../runtime/model/events.ts";
import { isThread } from "../../runtime/model/frame.ts";
import { Context } from "../../runtime/model/kernel_structs.ts";
import { type Activation, activationName, type Narrator } from "./actions.ts";

/** The sorts of span that nest on a CPU's stack. */
export type FrameKind = "process" | "syscall" | "routine" | "stock" | "interrupt";
/** The sorts that run beside them. */
export type GuardKind = "spl" | "perimeter" | "lock" | "wait";

/** Steps `from` up to, but not including, `to`. */
export interface Span {
  kind: FrameKind | GuardKind;
  name: string;
  cpu: number;
  from: number;
  to: number;
  /** A frame's depth on its CPU's stack, or a guard's place among those held at once. */
  row: number;
  task: number;
}

type Frame = Pick<Span, "kind" | "name">;

/** Whether a span is a level, a perimeter, a lock or a wait. */
export function isGuard({ kind }: Pick<Span, "kind">): boolean {
  return kind === "spl" || kind === "perimeter" || kind === "lock" || kind === "wait";
}

function frameOf(by: Activation): Frame {
  const { context, stock } = by;
  const name = activationName(by);
  if (context === Context.Process || isThread(context)) return { kind: "process", name };
  if ((context >= Context.Timeout && context <= Context.Interrupt) || context === Context.Timer) {
    return { kind: "interrupt", name };
  }
  return { kind: stock ? "stock" : "routine", name };
}

/** Turns events into spans. It takes each event after the narrator has. */
export class SpanBuilder {
  readonly #spans: Span[] = [];
  readonly #trace: Trace;
  readonly #narrator: Narrator;
  /** The frames of each task, which outlast its turns on a CPU. */
  readonly #frames = new Map<number, Frame[]>();
  readonly #cpus: { stack: Span[]; guards: Span[]; level?: Span; spl: number; below: number[] }[];
  readonly #held = new Map<string, Span[]>();
  readonly #waits = new Map<number, Span>();

  constructor(trace: Trace, narrator: Narrator) {
    this.#trace = trace;
    this.#narrator = narrator;
    this.#cpus = Array.from(
      { length: trace.cpus },
      () => ({ stack: [], guards: [], spl: 0, below: [] }),
    );
  }

  /** Takes an event from before the trace begins. A task may since have moved, or gone to sleep. */
  carry(event: Logged): void {
    event.spl = 0;
    this.take(event, 0);
    const isFrame = event.kind === KernelEvent.Enter || event.kind === KernelEvent.Syscall;
    if (isFrame) this.#cpus[event.cpu].stack.pop()!.to = 0;
  }

  /** Takes the next event. `before` is how many steps there were before it. */
  take(event: Logged, before: number): void {
    const { kind, task } = event;
    const { steps } = this.#narrator;
    const cpu = this.#cpus[event.cpu];
    // What a call takes, it takes as part of its own step.
    const cause = steps[before - 1]?.task === task ? before - 1 : before;
    if (kind !== MachineEvent.Switch && kind !== MachineEvent.Clock) this.#endWait(task, before);
    if (kind === MachineEvent.TaskBegin) cpu.below.push(cpu.spl);
    this.#setLevel(event, event.spl, event.spl > cpu.spl ? cause : before);
    switch (kind) {
      case MachineEvent.TaskBegin:
        for (const frame of this.#frames.get(task) ?? []) this.#push(event, frame, before);
        return;
      case MachineEvent.TaskEnd:
        while (cpu.stack.at(-1)?.task === task) cpu.stack.pop()!.to = steps.length;
        if (this.#frames.get(task)?.length === 0) this.#frames.delete(task);
        return this.#setLevel(event, cpu.below.pop() ?? 0, steps.length);
      case KernelEvent.Enter:
        return this.#enter(event, frameOf(this.#narrator.current(task)), before);
      case KernelEvent.Syscall: {
        const name = `${this.#trace.symbols[event.symbol]}()`;
        return this.#enter(event, { kind: "syscall", name }, before);
      }
      case KernelEvent.Leave:
      case KernelEvent.SyscallReturn:
        this.#frames.get(task)?.pop();
        if (cpu.stack.at(-1)?.task === task) cpu.stack.pop()!.to = steps.length;
        return;
      case KernelEvent.LockAcquire:
      case KernelEvent.PerimeterEnter: {
        const sort = kind === KernelEvent.LockAcquire ? "lock" : "perimeter";
        const from = steps.length > before ? before : cause;
        const span = this.#guard(event, sort, this.#trace.names[event.lock] ?? sort, from);
        const key = `${task} ${event.lock}`;
        return void this.#held.set(key, [...this.#held.get(key) ?? [], span]);
      }
      case KernelEvent.LockRelease:
      case KernelEvent.PerimeterLeave: {
        // A perimeter is left just before the step in which its routine returns.
        const span = this.#held.get(`${task} ${event.lock}`)?.pop();
        if (span) span.to = steps.length + (kind === KernelEvent.PerimeterLeave ? 1 : 0);
        return;
      }
      case MachineEvent.Spin:
        this.#waits.set(task, this.#guard(event, "wait", steps[before].text, before));
    }
  }

  /** The spans, in the order in which they were opened. One that never ended has `to` Infinity. */
  finish(): Span[] {
    return this.#spans.filter(({ from, to }) => to > from);
  }

  #open({ cpu, task }: LogEvent, { kind, name }: Frame, from: number, row: number): Span {
    const span: Span = { kind, name, cpu, from, to: Infinity, row, task };
    this.#spans.push(span);
    return span;
  }

  #push(event: LogEvent, frame: Frame, from: number): void {
    const { stack } = this.#cpus[event.cpu];
    stack.push(this.#open(event, frame, from, stack.length));
  }

  #enter(event: LogEvent, frame: Frame, from: number): void {
    const frames = this.#frames.get(event.task) ?? [];
    frames.push(frame);
    this.#frames.set(event.task, frames);
    this.#push(event, frame, from);
  }

  #guard(event: LogEvent, kind: GuardKind, name: string, from: number): Span {
    const { guards } = this.#cpus[event.cpu];
    const free = guards.findIndex(({ to }) => to <= from);
    const row = free < 0 ? guards.length : free;
    return guards[row] = this.#open(event, { kind, name }, from, row);
  }

  #endWait(task: number, at: number): void {
    const wait = this.#waits.get(task);
    if (wait) wait.to = at;
    this.#waits.delete(task);
  }

  #setLevel(event: LogEvent, spl: number, at: number): void {
    const cpu = this.#cpus[event.cpu];
    if (spl === cpu.spl) return;
    if (cpu.level) cpu.level.to = at;
    cpu.spl = spl;
    cpu.level = spl === 0 ? undefined : this.#guard(event, "spl", `spl ${spl}`, at);
  }
}
