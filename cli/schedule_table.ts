/**
 * The part of a schedule that leads to a finding, with one column for each CPU.
 *
 * @module
 */
import { basename } from "node:path";
import { type LogEvent, MachineEvent } from "../cpu/event_log.ts";
import { eventsOf, siteOfEvent, type Trace } from "../props/trace.ts";
import { CONTEXT_MASK, KernelEvent } from "../runtime/events.ts";
import { Context } from "../runtime/kernel_structs.ts";
import { FAULT_KINDS } from "../runtime/settings.ts";
import { type Palette, plain } from "./terminal.ts";

interface Row {
  index: number;
  cpu: number;
  routine: string;
  action: string;
  place: string;
  isKey: boolean;
}

/** How many rows lead up to each event of the finding. */
const LEAD_ROWS = 6;
const GAP = "   ";
const TRIVIAL_CALLS = ["RD", "WR", "OTHERQ", "print"];
const CALLBACK_TAGS: Record<number, string> = {
  [Context.Timeout]: " (timeout)",
  [Context.Bufcall]: " (bufcall)",
  [Context.Interrupt]: " (interrupt)",
};

function actionOf(trace: Trace, event: LogEvent, isKey: boolean): string | undefined {
  const { kind, a } = event;
  switch (kind) {
    case KernelEvent.Syscall:
      return `${trace.symbols[a]}()`;
    case KernelEvent.Call:
      return isKey || !TRIVIAL_CALLS.includes(trace.symbols[a])
        ? `${trace.symbols[a]}()`
        : undefined;
    case KernelEvent.Enter:
      return (a & CONTEXT_MASK) === Context.Process ? undefined : "starts";
    case KernelEvent.Fault:
      return `injected fault: ${FAULT_KINDS[a]}`;
    case MachineEvent.Spin:
      return `waits${trace.names[a] ? ` for ${trace.names[a]}` : ""}`;
    case KernelEvent.Read:
    case KernelEvent.Write:
      return isKey
        ? `${kind === KernelEvent.Read ? "read" : "write"} ${trace.names[a]}`
        : undefined;
    case KernelEvent.Free:
      return isKey ? "free" : undefined;
  }
  return undefined;
}

/** What the user's routines and processes did, up to the last of `keys`. */
function rowsOf(trace: Trace, keys: readonly number[]): Row[] {
  const rows: Row[] = [];
  const stacks = new Map<number, LogEvent[]>();
  for (const event of eventsOf(trace)) {
    if (event.index > Math.max(...keys)) break;
    const stack = stacks.get(event.task) ?? [];
    if (event.kind === KernelEvent.Enter) stacks.set(event.task, [...stack, event]);
    if (event.kind === KernelEvent.Leave) stack.pop();
    const entry = event.kind === KernelEvent.Enter ? event : stack.at(-1);
    const routine = entry && trace.routines[entry.b];
    const isKey = keys.includes(event.index);
    if (!routine || (routine.stock && !isKey)) continue;
    const action = actionOf(trace, event, isKey);
    if (action === undefined) continue;
    const site = siteOfEvent(trace, event);
    rows.push({
      index: event.index,
      cpu: event.cpu,
      routine: plain(routine.name + (CALLBACK_TAGS[entry.a & CONTEXT_MASK] ?? "")),
      action: plain(action),
      place: site ? plain(`${basename(site.file)}:${site.line}`) : "",
      isKey,
    });
  }
  return rows;
}

/** The lines of the table, with a mark on the rows of the events `keys`. */
export function scheduleTable(trace: Trace, keys: readonly number[], paint: Palette): string[] {
  const all = rowsOf(trace, keys);
  const ends = keys.map((key) => all.findLastIndex(({ index }) => index <= key));
  const isShown = (position: number): boolean =>
    ends.some((end) => position <= end && position >= end - LEAD_ROWS);
  const rows = all.filter((_, position) => isShown(position));
  if (rows.length === 0) return [];
  const cpus = [...new Set(rows.map(({ cpu }) => cpu))].sort((a, b) => a - b);
  const widest = (cpu: number, part: "routine" | "action" | "place"): number =>
    Math.max(...rows.map((row) => row.cpu === cpu ? row[part].length : 0));
  const cell = ({ cpu, routine, action, place }: Row): string =>
    [routine.padEnd(widest(cpu, "routine")), action.padEnd(widest(cpu, "action")), place].join(
      "  ",
    );
  const widths = cpus.map((cpu) =>
    widest(cpu, "routine") + widest(cpu, "action") + widest(cpu, "place") + 4
  );
  const indent = (cpu: number): string =>
    widths.slice(0, cpus.indexOf(cpu)).map((width) => " ".repeat(width) + GAP).join("");

  const lines = [
    paint.dim(
      `  ${cpus.map((cpu, column) => `CPU ${cpu}`.padEnd(widths[column])).join(GAP)}`.trimEnd(),
    ),
  ];
  all.forEach((row, position) => {
    if (!isShown(position)) return;
    if (position > 0 && !isShown(position - 1)) lines.push(paint.dim("  ..."));
    const text = (indent(row.cpu) + cell(row)).trimEnd();
    lines.push(row.isKey ? paint.bold(`> ${text}`) : `  ${text}`);
  });
  return lines;
}
