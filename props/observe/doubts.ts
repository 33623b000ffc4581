/**
 * A module may hold messages, or an ioctl, until it is sent something that no run has sent. So a hold
 * that may be meant is a warning, until a trial has shown that nothing ends it.
 *
 * @module
 */
import type { Finding, Held } from "../../runtime/model/finding.ts";

/** A warning has a key of its own, so that it cannot stand in for the error. */
function asWarning(finding: Finding): Finding {
  return { ...finding, severity: "warning", key: `${finding.key}|held` };
}

/** A finding as the warning of a hold that no trial has tested. */
export function doubted(finding: Finding, held: Held): Finding {
  const note = "The module may be waiting for something that this run has not sent.";
  return { ...asWarning(finding), notes: [...finding.notes ?? [], note], held };
}

/** A finding, as an error again if it is the warning of what was saved as the error with this key. */
export function upheld(finding: Finding, key: string): Finding {
  return finding.key === `${key}|held` ? { ...finding, key, severity: "error" } : finding;
}

/** The same finding once a trial has failed to end the hold. The event is the last of that. */
export function tried(finding: Finding, isThorough: boolean, index: number): Finding {
  const note =
    "qsafe sent each kind of message and ioctl that it had learnt, and let timers run. " +
    (isThorough
      ? "That changed nothing, and no code that could has been left unrun."
      : "That changed nothing, but the module may be waiting for something else.");
  return {
    ...isThorough ? finding : asWarning(finding),
    notes: [...finding.notes ?? [], note],
    events: [...finding.events, index],
  };
}
