/**
 * The record of a run's choices. Every choice has a default, and only departures from it are kept,
 * so a schedule shrinks by dropping entries and the empty schedule is the plainest one.
 *
 * @module
 */
import { mem, REGIONS } from "./memory.ts";
import { control } from "./state.ts";

/** What was chosen. */
export enum ChoiceKind {
  /** The task, by key, to run in place of one that could have gone on: a forced switch. */
  Preempt,
  /** The task, by key, to run when the last one blocked or ended. */
  Pick,
  /** Which of several equals is taken, such as the CPUs that a task could go on. */
  Place,
  /** 1 to inject a fault. */
  Fault,
}

/** One departure from the default. */
export type Choice = readonly [step: number, kind: ChoiceKind, value: number];

const WORDS_PER_CHOICE = 3;
const RECORD = REGIONS.choices.start >> 2;
const SCRIPT = REGIONS.script.start >> 2;

/** The most choices that a run records. After that many, every choice takes its default. */
export const MAX_CHOICES: number = (REGIONS.choices.end - REGIONS.choices.start) / 4 /
  WORDS_PER_CHOICE;

/** Records a departure at the current step. */
export function recordChoice(kind: ChoiceKind, value: number): void {
  const at = RECORD + control.choiceCount++ * WORDS_PER_CHOICE;
  mem.i32[at] = control.step;
  mem.i32[at + 1] = kind;
  mem.i32[at + 2] = value;
}

/** The departures of the current or last run. */
export function recordedChoices(): Choice[] {
  return Array.from({ length: control.choiceCount }, (_, index) => choiceAt(RECORD, index));
}

/** Sets the choices, in step order, that the next replay makes. */
export function loadScript(choices: readonly Choice[]): void {
  if (choices.length > MAX_CHOICES) throw new RangeError(`${choices.length} choices are too many`);
  choices.forEach((choice, index) => mem.i32.set(choice, SCRIPT + index * WORDS_PER_CHOICE));
  control.scriptLength = choices.length;
}

/** The next scripted choice that has not been used, if any. */
export function nextScripted(): Choice | undefined {
  const position = control.scriptPosition;
  return position < control.scriptLength ? choiceAt(SCRIPT, position) : undefined;
}

function choiceAt(table: number, index: number): Choice {
  const at = table + index * WORDS_PER_CHOICE;
  return [mem.i32[at], mem.i32[at + 1], mem.i32[at + 2]];
}
