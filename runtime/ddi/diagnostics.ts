/**
 * Assertions and the console.
 *
 * @module
 */
import { fault } from "../model/complaint.ts";
import { CE_CONT, CE_PANIC, CE_WARN } from "../model/constants.ts";
import { Effect } from "../model/effects.ts";
import { who } from "../model/frame.ts";
import { output } from "../os/output.ts";
import { utility } from "./utility.ts";

/** Stops the machine, with an `assertion` finding. */
export const panic: (message: string) => never = utility(
  "panic",
  (message: string): never =>
    fault("assertion", `${who()} panics: ${String(message).slice(0, 2000)}`),
  { effects: Effect.Complains },
);

const failAssertion = utility("ASSERT", (text: string): never => {
  fault("assertion", `${who()} fails an assertion${text && `: ${text}`}`);
}, { effects: Effect.Complains });

/** Stops the machine, with an `assertion` finding, unless the condition holds. */
export function ASSERT(condition: unknown, text: string = ""): asserts condition {
  if (!condition) failAssertion(text.slice(0, 2000));
}

const toConsole = utility("cmn_err", (text: string): void => output("stderr", text), {
  effects: Effect.Complains,
});

/** Writes to the console, which `qsafe run` shows on standard error. CE_PANIC stops the machine. */
export function cmn_err(level: number, text: string): void {
  if (level === CE_PANIC) panic(text);
  toConsole(level === CE_CONT ? text : `${level === CE_WARN ? "WARNING" : "NOTICE"}: ${text}\n`);
}
