import { KernelEvent } from "../../runtime/model/events.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import { momentsOf } from "../trace/activations.ts";
import { wording } from "../trace/causes.ts";
import type { Trace } from "../trace/trace.ts";

/**
 * A race, told by an update that its traced run has really lost, if there is one: a store that came
 * between another routine's read and the store that was based on that.
 */
export function withLostUpdate(race: Finding, trace: Trace): Finding | undefined {
  const moments = momentsOf(trace);
  for (const events of race.clashes ?? []) {
    const [lost, last] = events.map((index) => moments.get(index));
    if (lost?.event.kind !== KernelEvent.Write || last?.event.kind !== KernelEvent.Write) continue;
    const { address, index } = last.event;
    const basis = last.by.accesses.findLast((each) =>
      each.address === address && each.index < index
    );
    if (basis?.kind !== KernelEvent.Read || basis.index > lost.event.index) continue;
    const note =
      `In this run the update of ${wording(lost, trace)} is lost: ${wording(last, trace)} ` +
      "had read the value before it, and stores over it.";
    return { ...race, events, notes: race.notes!.with(0, note) };
  }
  return undefined;
}
