/**
 * The steps of a traced run, in words.
 *
 * @module
 */
import { basename } from "node:path";
import { type LogEvent, MachineEvent } from "../../cpu/event_log.ts";
import { eventsOf, siteOfEvent, type Trace } from "../../props/trace.ts";
import { CONTEXT_MASK, KernelEvent } from "../../runtime/events.ts";
import { contextName } from "../../runtime/frame.ts";
import { FAULT_KINDS } from "../../runtime/settings.ts";

/** One thing that a routine did. */
export interface Deed {
  cpu: number;
  routine: string;
  action: string;
  place: string;
}

/** A step in which something happened. */
export interface Step {
  number: number;
  deeds: Deed[];
}

function actionOf({ symbols, names }: Trace, { kind, a, b }: LogEvent): string | undefined {
  switch (kind) {
    case KernelEvent.Enter:
      return `starts (${contextName(a & CONTEXT_MASK)})`;
    case KernelEvent.Leave:
      return "returns";
    case KernelEvent.Syscall:
    case KernelEvent.Call:
      return `calls ${symbols[a]}()`;
    case KernelEvent.Read:
      return `reads ${names[a]}`;
    case KernelEvent.Write:
      return `writes ${names[a]}`;
    case KernelEvent.LockAcquire:
      return `takes ${names[a]}`;
    case KernelEvent.LockRelease:
      return `releases ${names[a]}`;
    case KernelEvent.Enqueue:
      return `adds to ${names[b]}`;
    case KernelEvent.Dequeue:
      return `takes from ${names[b]}`;
    case KernelEvent.Defer:
      return `is deferred at ${names[a]}`;
    case KernelEvent.Fault:
      return `meets an injected ${FAULT_KINDS[a]} fault`;
    case MachineEvent.Spin:
      return names[a] ? `waits for ${names[a]}` : "waits";
  }
  return undefined;
}

/** The steps in which something happened, and step `always` even if nothing did. */
export function stepsOf(trace: Trace, always: number): Step[] {
  const steps = new Map<number, Deed[]>([[always, []]]);
  const routines = new Map<number, number[]>();
  for (const event of eventsOf(trace)) {
    const { task, kind, cpu, step } = event;
    const stack = routines.get(task) ?? [];
    routines.set(task, stack);
    if (kind === KernelEvent.Enter) stack.push(event.b);
    const routine = trace.routines[stack.at(-1) ?? -1]?.name ?? "the kernel";
    if (kind === KernelEvent.Leave) stack.pop();
    const action = actionOf(trace, event);
    if (action === undefined) continue;
    const site = siteOfEvent(trace, event);
    const place = site ? `${basename(site.file)}:${site.line}` : "";
    steps.set(step, [...steps.get(step) ?? [], { cpu, routine, action, place }]);
  }
  return [...steps].map(([number, deeds]) => ({ number, deeds })).sort((a, b) =>
    a.number - b.number
  );
}
