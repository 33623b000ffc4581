/**
 * How the kernel reports a rule that it sees broken.
 *
 * @module
 */
import { eventCount, note } from "../../cpu/event_log.ts";
import { halt } from "../../cpu/halt.ts";
import { control, Ending, local } from "../../cpu/state.ts";
import { intern } from "../../cpu/symbols.ts";
import { emit } from "./events.ts";
import type { Finding, FindingSite, Note, RuleName } from "./finding.ts";
import { calledName, running } from "./frame.ts";
import { settings } from "./settings.ts";
import { callerSite, type Site, siteOf } from "./site.ts";

/** What a report says besides its first line. */
export interface Details {
  help?: string;
  notes?: string[];
  /** Other lines involved, as site symbols with labels. Those that are 0 are left out. The first is the cause. */
  related?: [site: number, label: string][];
  /** The line at fault, if it is not the one being run. */
  at?: Site;
  /** What tells this fault from others of its rule in the routine. By default, the message. */
  key?: string;
  /** The contents of the freed block that was used. */
  block?: number;
}

/**
 * For these rules the fault lies in the line that breaks them, so two helpers of one routine have a
 * fault each. For others it lies in an earlier free or lock, which many lines may trip over.
 */
const FAULTS_OF_A_LINE: ReadonlySet<RuleName> = new Set(
  [
    "assertion",
    "bad-pointer",
    "illegal-sleep",
    "message-ownership",
    "queue-misuse",
    "wrong-context",
  ],
);

const told = new Set<string>();

/** Forgets which findings this thread has already reported in the run. */
export function resetComplaints(): void {
  if (told.size > 0) told.clear();
}

/** True the first time in a run that this thread asks about a key. */
export function isNewInRun(key: string): boolean {
  return told.size < told.add(key).size;
}

/** Sends the leader a note. */
export function tell(content: Note): void {
  note(JSON.stringify(content));
}

/** The line being run, or failing that the start of the routine. */
function currentSite(): Site | undefined {
  const routine = running.frame?.routine;
  return (routine?.compiled ? undefined : callerSite()) ?? siteOf(local.site) ??
    routine?.site ?? siteOf(running.frame?.givenAt ?? 0);
}

function report(
  rule: RuleName,
  severity: Finding["severity"],
  message: string,
  { help, notes, related = [], at, key: identity, block = 0 }: Details,
): void {
  const routine = running.frame?.routine;
  const parts = [rule, routine?.owner, routine?.name, identity ?? message.replace(/\b\d\w*/g, "#")];
  // Only C knows the function of a line in a run that is not traced.
  const isOfLine = routine?.compiled && FAULTS_OF_A_LINE.has(rule);
  const helper = isOfLine ? (at ?? siteOf(local.site))?.function : undefined;
  const key = (helper && helper !== routine?.name ? [...parts, helper] : parts).join("|");
  if (control.ending !== Ending.None || !isNewInRun(`${key}|${local.site}`)) return;
  const here = at ?? currentSite();
  const sites: FindingSite[] = here ? [here] : [];
  for (const [symbol, label] of related) {
    const site = siteOf(symbol);
    if (site) sites.push({ ...site, label });
  }
  // The key has the kernel's own name for the call, and the words have the caller's.
  message = message.replace(` ${running.utility}()`, () => ` ${calledName()}()`);
  emit.Complaint({ symbol: intern(rule), block });
  const [blamed, cause] = sites.slice(0, 2).filter((site) => site.function !== undefined);
  const blames = blamed ? [{ at: blamed, cause }] : [];
  const events = [eventCount() - 1];
  tell({ finding: { rule, severity, message, sites, notes, help, key, blames, events } });
}

/** Whether the user has turned a rule off. */
export function isAllowed(rule: RuleName): boolean {
  return settings.options.allow?.includes(rule) === true;
}

/** Reports an error after which the run can go on. */
export function complain(rule: RuleName, message: string, details: Details = {}): void {
  if (!isAllowed(rule)) report(rule, "error", message, details);
}

/** Reports a warning. */
export function warn(rule: RuleName, message: string, details: Details = {}): void {
  if (!isAllowed(rule)) report(rule, "warning", message, details);
}

/** Reports an error after which going on is senseless, and stops every CPU. */
export function fault(rule: RuleName, message: string, details: Details = {}): never {
  report(rule, "error", message, details);
  halt(Ending.Fault);
}

/** Stops the run because the user's input cannot be run at all. */
export function refuseInput(message: string): never {
  if (control.ending === Ending.None) tell({ inputError: message });
  halt(Ending.Fault);
}
