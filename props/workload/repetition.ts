/**
 * Opening and closing again and again, until whatever a close fails to give back runs out.
 *
 * @module
 */
import { ChoiceKind, recordedChoices } from "../../cpu/choices.ts";
import { eventCount } from "../../cpu/event_log.ts";
import { errnoName } from "../../runtime/head/mod.ts";
import { isAllowed, tell } from "../../runtime/model/complaint.ts";
import { findRoutine } from "../../runtime/model/routine.ts";
import { pendingCallouts } from "../../runtime/os/callout.ts";
import { settle } from "../../runtime/os/process.ts";
import { findModule } from "../../runtime/streams/switch.ts";
import type { Actor, Refusal } from "./actor.ts";
import { currentWorkload } from "./current.ts";
import { inKernel, steer } from "./in_kernel.ts";
import { isSubject } from "./subjects.ts";
import type { WorkloadStep } from "./workload.ts";

/** An open that fails sooner may have been shut out on purpose, by one of the steps. */
const FEWEST_ROUNDS = 4;

/** Whether anything but a leak could explain a refusal. */
function isExcused(): boolean {
  return currentWorkload().processes.length > 1 || pendingCallouts().length > 0 ||
    recordedChoices().some(([, kind]) => kind === ChoiceKind.Fault);
}

function reportSpent({ name, isDriver, errno }: Refusal, rounds: number): void {
  const module = findModule(name, isDriver);
  if (!isSubject(module) || isExcused() || isAllowed("leak")) return;
  const { qi_qopen, qi_qclose } = module!.tab!.st_rdinit!;
  const sites = ([[qi_qclose, "keeps something"], [qi_qopen, "then fails"]] as const)
    .flatMap(([id, deed]) => {
      const routine = findRoutine(id);
      return routine?.site ? [{ ...routine.site, label: `${routine.name}() ${deed}` }] : [];
    });
  tell({
    finding: {
      rule: "leak",
      severity: "warning",
      message: `${name} can no longer be opened, though every stream has been closed`,
      sites,
      notes: [`After ${rounds} opens and closes, each open fails with ${errnoName(errno)}.`],
      help: "give back in close whatever open takes, such as a minor or a place in a table",
      key: `leak|spent|${name}`,
      events: [eventCount() - 1],
    },
  });
}

/** Has a process take some steps `repeat` times, and reports a `leak` if its opens begin to fail. */
export async function repeatUntilSpent(
  actor: Actor,
  steps: readonly WorkloadStep[],
  first: number,
  repeat: number,
): Promise<void> {
  async function round(): Promise<Refusal[]> {
    await actor.perform(steps, first);
    for (const stream of actor.fds.keys()) await actor.close(stream);
    return actor.refusals.splice(0);
  }

  // Some ways of opening never work. Trying a new one might free what has been kept, and hide that.
  const usual = actor.patience = (await round()).length;
  let rounds = 1;
  while (rounds < repeat && (await round()).length <= usual) rounds++;
  if (rounds < FEWEST_ROUNDS || rounds === repeat) return;
  // A close may leave the rest of its work to a timer.
  await inKernel(settle);
  const refusal = (await round()).at(usual);
  if (refusal !== undefined) steer(() => reportSpent(refusal, rounds));
}
