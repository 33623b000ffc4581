import type { Asked, Assumption } from "./answers.ts";
import type { Call, Site } from "./site.ts";

/** The name of a rule, as its file in props/rules/ gives it. */
export type RuleName =
  | "assertion"
  | "bad-config"
  | "bad-pointer"
  | "callout-after-close"
  | "data-race"
  | "deadlock"
  | "flow-control"
  | "flush"
  | "hang"
  | "illegal-sleep"
  | "ioctl-reply"
  | "leak"
  | "livelock"
  | "lock-across-put"
  | "lock-interrupt"
  | "lock-misuse"
  | "lock-order"
  | "message-order"
  | "message-ownership"
  | "misaligned"
  | "qsafety"
  | "queue-misuse"
  | "shared-data-write"
  | "spl-imbalance"
  | "stall"
  | "uninitialised"
  | "unshared-state"
  | "use-after-free"
  | "wrong-context"
  | "wrong-type";

/** A site, and its part in a finding. */
export interface FindingSite extends Site {
  /** Such as "wput() writes unit.tail" or "freed here". */
  label?: string;
}

/** What a race can do, the worst first. The last three are warnings, and the last two change nothing. */
export const HARMS = [
  "use after free",
  "lost update",
  "stale read",
  "broken note",
  "repeated store",
  "unused value",
] as const;

/** One of {@linkcode HARMS}. */
export type Harm = typeof HARMS[number];

/** A line that takes part in a race, with the worst harm of its pairs. */
export interface RacingAccess extends Call {
  access: "read" | "write" | "free";
  harm: Harm;
  /** It holds the guard that the finding names. */
  isGuarded?: boolean;
}

/** A place to blame for a fault. */
export interface Blame<Place = Site> {
  at: Place;
  /** What set it up, such as the free before a use. */
  cause?: Place;
  /** What else must agree for it to be the same fault, such as a race's variable. */
  particular?: string;
  harm?: Harm;
  /** In a race, this side held a lock. Without that lock it is another fault. */
  isLocked?: boolean;
}

/** A line of code, named so that it can be found again after edits elsewhere. */
export interface Statement {
  function: string;
  /** Without spaces and comments. */
  text: string;
  /** How many earlier lines of the function have that text. */
  twin: number;
  /** Hashes of the lines before and after it. */
  near: string;
}

/** A blame, as reports keep it for baselines. */
export type Culprit = Blame<Statement>;

/** Messages or an ioctl that a module holds. */
export interface Held {
  /** The queue, or the module and command. */
  name: string;
  /** It would take no qenable to release it: it is an ioctl, or timers keep running. */
  needsNoWakeup: boolean;
}

/** One broken rule. */
export interface Finding {
  rule: RuleName;
  severity: "error" | "warning";
  message: string;
  /** The lines involved. Those in TypeScript are known only in a traced run. */
  sites: FindingSite[];
  /** Why it is a fault, or what else the reader needs. */
  notes?: string[];
  /** The cure. */
  help?: string;
  /** Its rule and routines, which are the same whatever the schedule and whether or not it was traced. */
  key: string;
  /** What tells faults of one key apart besides their statement, such as an ioctl's command. */
  particular?: string;
  /** The statements at fault. By default, the first site with the particular. */
  blames?: Blame[];
  /** Once the source has been consulted: the blames by their text, and a hash that completes the key. */
  culprits?: Culprit[];
  tag?: string;
  /** What a module holds, if this is a warning only because it may mean to, and no trial has tested that. */
  held?: Held;
  /** The numbers of the events that show it, the last being where it came to light. */
  events: number[];
  /** What it can do, if it is a race. */
  harm?: Harm;
  /** The lines of a race. In a report, those of all the races on its variable. */
  accesses?: RacingAccess[];
  /** What most accesses to that variable hold, or what a note says that they must; and how many do. */
  guard?: { name: string; holders: number; isDeclared?: boolean };
  /** What lets this race happen and may let others, such as two modules with a perimeter each. */
  flaw?: string;
  /** Where to force a race: the step and address of its first access, and what strategies call that. */
  focus?: { step: number; address: number; name: number };
  /** How many runs forced it, if none of them broke a rule. */
  tries?: number;
  /** In a traced run, the pairs of events that clash in this race, or in the one that caused it. */
  clashes?: [earlier: number, later: number][];
  /** The key of an earlier finding of its rule with the same line, or the same cause. */
  similarTo?: string;
  /** The stubs that its run used. */
  stubs?: string[];
  /** Its run was given made-up answers. */
  isMadeUp?: boolean;
  /** The answer that it needs, and without which it goes away. That makes it a warning. */
  assumed?: Assumption;
  /** The key of the finding that it follows from. */
  causedBy?: string;
  /** The reason why the user has waived it, which makes it a warning; and where that is given. */
  waived?: string;
  waiver?: Pick<Waiver, "file" | "line" | "inSource">;
  /** The user's baseline has it, so it fails nothing. */
  baseline?: boolean;
  /** The baseline is of a release that named no statements, so it may be another fault of those routines. */
  byOldKey?: boolean;
}

/** A finding of the user's baseline. */
export interface KnownFinding
  extends Pick<Finding, "rule" | "severity" | "message" | "key" | "harm" | "culprits"> {
  /** A release whose keys named no variables or helpers reported it. */
  hasOldKey?: boolean;
  /** It was found in the earlier source itself, so its statements may since have been edited. */
  isOfBase?: boolean;
}

/** A comment, a note or a line of a suppressions file, by which the user accepts some findings. */
export interface Waiver {
  file: string;
  line: number;
  inSource: boolean;
  reason: string;
  /** Names of rules, or `*`. */
  rules: readonly string[];
  /** It covers the findings at this line of its file; or else those of these variables and routines. */
  subject?: number;
  names?: readonly string[];
  isNote?: boolean;
  /** It covers only the races in which one side reads. */
  onlyReads?: boolean;
}

/** What a CPU tells the leader through the log's notes. */
export type Note =
  | { finding: Finding }
  | { output: string; stream: "stdout" | "stderr" }
  /** The run has come to a name that nothing defines, or to its stub. */
  | { reached: string; exceeded?: boolean }
  /** In a traced run: something outside has given the code a value. */
  | { asked: Asked }
  /** The user's input cannot be run. */
  | { inputError: string }
  /** A fault in qsafe. */
  | { internalError: string };
