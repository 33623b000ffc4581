/**
 * `ioctl-reply`: a module that sends up more answers than it was asked for.
 *
 * @module
 */
import { KernelEvent, type Logged } from "../../../runtime/model/events.ts";
import type { Finding } from "../../../runtime/model/finding.ts";
import { Context, type Module } from "../../../runtime/model/kernel_structs.ts";
import { routineName } from "../../../runtime/model/routine.ts";
import { type Checker, labelled, type Report } from "../../observe/checker.ts";
import type { Observers } from "../../observe/observers.ts";
import { Commands, finding, isRequest, remember, type Spot } from "./messages.ts";

/** What a module has had and given for one `ioc_id`, over all its instances. */
class Tally {
  requestsReceived = 0;
  requestsSent = 0;
  answersReceived = 0;
  answersSent = 0;
  lastAnswer: Spot | undefined;
  /** The message of the last answer that it was sent. */
  lastReceived = 0;

  /** An answer to a request that it never sent is another's fault, and it may pass that on. */
  get isOverdrawn(): boolean {
    const strays = Math.max(0, this.answersReceived - this.requestsSent);
    return this.answersSent > Math.max(this.requestsReceived + strays, this.answersReceived);
  }
}

function describe(module: Module, command: string, first: Spot, second: Spot): Finding {
  const site = ({ site, routine }: Spot, label: string): Finding["sites"] =>
    labelled(site, `${routineName(routine)} ${label}`, routine);
  return finding(module, "twice", command, "answers an ioctl twice", {
    sites: [...site(second, "answers again"), ...site(first, "answers first")],
    notes: ["An ioctl that is passed on is answered from below."],
    help: "answer each M_IOCTL once, or pass it on, never both",
    events: [first.index, second.index],
  });
}

/**
 * Finds the `ioctl-reply` of an ioctl that is answered twice. An M_IOCDATA that tells of a failed
 * copy needs no answer, but the stream head drops one unseen, so it counts as a request too.
 */
export function ioctlTwice(report: Report, { runState }: Observers): Checker {
  const tallies = new Map<number, Map<Module, Tally>>();
  const commands = new Commands();
  /** The message of the last IoctlSent, and its id. */
  let [announced, id] = [0, 0];

  function tallyOf(module: Module): Tally {
    const ofId = tallies.get(id) ?? remember(tallies, id, new Map());
    if (!ofId.has(module)) ofId.set(module, new Tally());
    return ofId.get(module)!;
  }

  function put({ task, site, index, message, queue, type }: Logged<"Put">): void {
    const isAsking = isRequest(type);
    const sender = runState.running(task);
    const target = runState.members.get(queue);
    if (target === undefined) return;
    // The stream head fails a stale copy request on its sender's own thread.
    if (target.user && isAsking) tallyOf(target.module!).requestsReceived++;
    if (target.module === sender?.module) return;
    if (target.user && !isAsking) {
      tallyOf(target.module!).answersReceived++;
      tallyOf(target.module!).lastReceived = message;
    }
    if (!sender?.user) return;
    const tally = tallyOf(sender.module!);
    if (isAsking) return void tally.requestsSent++;
    // qprocsoff passes on an answer that was still waiting at the perimeter, unseen.
    if (sender.context === Context.Close && message === tally.lastReceived) return;
    const spot = { routine: sender.routine, site, index };
    tally.answersSent++;
    if (tally.isOverdrawn && tally.requestsReceived > 0) {
      report(describe(sender.module!, commands.of(id), tally.lastAnswer!, spot));
    }
    tally.lastAnswer = spot;
  }

  return {
    events: [KernelEvent.Put, KernelEvent.IoctlSent, KernelEvent.Guess],
    begin(): void {
      if (tallies.size > 0) tallies.clear();
      commands.clear();
    },
    event(event: Logged<"Put" | "IoctlSent" | "Guess">): void {
      if (event.kind === KernelEvent.IoctlSent) ({ message: announced, id } = event);
      if (event.kind !== KernelEvent.Put) return commands.event(event);
      if (event.message === announced) put(event);
      announced = 0;
    },
  };
}
