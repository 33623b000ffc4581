/**
 * Giving the livelock of a stuck machine the line of its TypeScript loop.
 *
 * @module
 */
import { recordedChoices } from "../../cpu/choices.ts";
import type { Plan } from "../../cpu/machine.ts";
import { loadText, REGIONS } from "../../cpu/memory.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import type { Job } from "../job/job.ts";
import { scriptsOf } from "../job/scripts.ts";
import type { Outcome } from "../judge/judge.ts";

/** A job whose Workers may have to mark the loops of its files. */
export interface MarkedJob extends Job {
  marksLoops?: boolean;
}

interface Machine extends Disposable {
  booted: Outcome;
  run(plan: Plan): Promise<Outcome>;
}

/**
 * Repeats the run of the machine whose memory this thread is attached to, on a new one that marks
 * loops. The findings stay as they are if that finds none, as when the code awaits what never comes.
 */
export async function withEndlessLoop(
  findings: Finding[],
  job: MarkedJob,
  open: (job: MarkedJob) => Promise<Machine>,
): Promise<Finding[]> {
  const [stuck] = findings;
  const mayLoop = stuck.rule === "livelock" && scriptsOf(job).length > 0;
  if (!mayLoop || job.marksLoops) return findings;
  const input = loadText(REGIONS.input.start);
  const plan = { strategy: "replay", seed: 0, input, choices: recordedChoices() };
  const livelockIn = ({ findings }: Outcome): Finding | undefined =>
    findings.find(({ rule }) => rule === "livelock");
  try {
    using machine = await open({ ...job, parallel: false, marksLoops: true });
    const found = livelockIn(machine.booted) ?? livelockIn(await machine.run(plan));
    return found ? [{ ...stuck, sites: found.sites }] : findings;
  } catch {
    return findings;
  }
}
