/**
 * Promises that the user's TypeScript rejects and never handles. Deno would tell of them when the
 * thread next waits for events, but a CPU does that only between batches of runs, or never.
 *
 * @module
 */
import { HALT } from "../../cpu/halt.ts";
import { fault } from "../model/complaint.ts";
import { running, who } from "../model/frame.ts";
import { siteInStack } from "../model/site.ts";
import { textOfThrown } from "../model/thrown.ts";

/** Sends `unhandledrejection` for what is pending. No public API does that without waiting. */
const sendPending: () => void = Reflect.get(Deno, Reflect.get(Deno, "internal"))?.core
  ?.runNextTicks ?? ((): void => {});

let isWatching = false;
/** The reasons of the rejections, while they are being asked for. */
let reasons: unknown[] | undefined;

/** Makes {@linkcode checkRejections} look, on this thread. */
export function watchRejections(): void {
  if (isWatching) return;
  isWatching = true;
  addEventListener("unhandledrejection", (event: PromiseRejectionEvent): void => {
    if (reasons === undefined) return;
    event.preventDefault();
    if (event.reason !== HALT) reasons.push(event.reason);
  });
}

/** Ends the run if code on this CPU has left a rejection unhandled. The caller is in the kernel. */
export function checkRejections(): void {
  if (!isWatching) return;
  const found: unknown[] = reasons = [];
  sendPending();
  reasons = undefined;
  if (found.length === 0) return;
  const [reason] = found;
  const text = textOfThrown(reason);
  const where = running.frame === null ? "" : ` in ${who()}`;
  fault("assertion", `a promise is rejected${where}, and nothing handles it: ${text}`, {
    at: siteInStack((reason as Error | null)?.stack),
    key: "rejected",
    help: "await the promise, or catch its error",
  });
}
