/**
 * `ioctl-reply`: a module that sends up more answers than it was asked for.
 *
 * @module
 */
import type { LogEvent } from "../../../cpu/event_log.ts";
import { KernelEvent } from "../../../runtime/model/events.ts";
import type { Finding } from "../../../runtime/model/finding.ts";
import { Context, type Module } from "../../../runtime/model/kernel_structs.ts";
import { routineName } from "../../../runtime/model/routine.ts";
import { type Checker, labelled, type Report } from "../../observe/checker.ts";
import type { Observers } from "../../observe/observers.ts";
import { finding, isAnswer, isRequest, type Spot } from "./messages.ts";

/** What a module has had and given, over all its instances. */
class Tally {
  requestsReceived = 0;
  requestsSent = 0;
  answersReceived = 0;
  answersSent = 0;
  lastAnswer: Spot | undefined;
  /** The last thing that it was sent told of a failed copy, which calls for no answer. */
  copyFailed = false;

  /** An answer to a request that it never sent is another's fault, and it may pass that on. */
  get isOverdrawn(): boolean {
    const strays = Math.max(0, this.answersReceived - this.requestsSent);
    return this.answersSent > Math.max(this.requestsReceived + strays, this.answersReceived);
  }
}

function describe(module: Module, first: Spot | undefined, second: Spot): Finding {
  const site = ({ site, routine }: Spot, label: string): Finding["sites"] =>
    labelled(site, `${routineName(routine)} ${label}`, routine);
  const message = first ? "answers an ioctl twice" : "answers an ioctl that it was never sent";
  return finding(module, "twice", message, {
    sites: first
      ? [...site(second, "answers again"), ...site(first, "answers first")]
      : site(second, "answers"),
    notes: ["An ioctl that is passed on is answered from below."],
    help: "answer each M_IOCTL once, or pass it on, never both",
    events: first ? [first.index, second.index] : [second.index],
  });
}

function describeLate(module: Module, { site, routine, index }: Spot): Finding {
  return finding(module, "failed", "answers an M_IOCDATA that tells of a failed copy", {
    sites: labelled(site, `${routineName(routine)} answers`, routine),
    notes: ["The stream head has already ended the ioctl with an error."],
    help: "when cp_rval is not 0, free the message and cp_private, and send nothing",
    events: [index],
  });
}

/** Finds the `ioctl-reply` of an ioctl that is answered twice. */
export function ioctlTwice(report: Report, { runState }: Observers): Checker {
  const tallies = new Map<Module, Tally>();
  /** For each stream, how many requests its head has sent that have had no answer. */
  const unanswered = new Map<number, number>();

  let failedCopy = 0;

  function tallyOf(module: Module): Tally {
    if (!tallies.has(module)) tallies.set(module, new Tally());
    return tallies.get(module)!;
  }

  function put({ task, site, index, a, b }: LogEvent, isAsking: boolean): void {
    const sender = runState.running(task);
    const target = runState.members.get(b);
    const isFailure = a === failedCopy;
    failedCopy = 0;
    if (target === undefined) return;
    if (target.user && isAsking) tallyOf(target.module!).copyFailed = isFailure;
    if (isFailure) return;
    if (isAsking ? sender?.context === Context.Process : target.module === null) {
      const count = (unanswered.get(target.stream) ?? 0) + (isAsking ? 1 : -1);
      if (count > 0) unanswered.set(target.stream, count);
      else unanswered.delete(target.stream);
    }
    // The stream head fails a stale copy request on its sender's own thread.
    if (target.user && isAsking) tallyOf(target.module!).requestsReceived++;
    if (target.module === sender?.module) return;
    if (target.user && !isAsking) tallyOf(target.module!).answersReceived++;
    if (!sender?.user) return;
    const tally = tallyOf(sender.module!);
    if (isAsking) return void tally.requestsSent++;
    const spot = { routine: sender.routine, site, index };
    tally.answersSent++;
    if (tally.isOverdrawn) {
      const module = sender.module!;
      report(
        tally.copyFailed ? describeLate(module, spot) : describe(module, tally.lastAnswer, spot),
      );
    }
    tally.lastAnswer = spot;
  }

  return {
    events: [KernelEvent.Put, KernelEvent.Procs, KernelEvent.IoctlSent],
    begin(): void {
      if (tallies.size > 0) tallies.clear();
      if (unanswered.size > 0) unanswered.clear();
    },
    event(event: LogEvent): void {
      if (event.kind === KernelEvent.IoctlSent) return void (failedCopy = event.c && event.a);
      if (event.kind === KernelEvent.Put) {
        const type = event.c & 0xff;
        if (isRequest(type) || isAnswer(type)) put(event, isRequest(type));
        return;
      }
      // A module that is pushed while ioctls are under way sees their answers only.
      const member = event.b === 1 ? runState.running(event.task)?.member : undefined;
      if (member?.user && unanswered.has(member.stream)) {
        tallyOf(member.module!).requestsReceived += unanswered.get(member.stream)!;
      }
    },
  };
}
