/**
 * The runs in which a race is forced, to see what it does.
 *
 * @module
 */
import { ChoiceKind } from "../../cpu/choices.ts";
import type { Plan } from "../../cpu/machine.ts";
import { deriveSeed } from "../../cpu/random.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import { provoked } from "../fuzz/operators/provoke.ts";
import { sideBySide } from "../fuzz/steps/scripts.ts";
import {
  formatWorkload,
  parseWorkload,
  stepsOf,
  type Workload,
  type WorkloadStep,
} from "../workload/workload.ts";

/** A run that has a race. */
export interface Witness {
  finding: Finding;
  plan: Plan;
}

/** How far before the race's first access the strategy takes over from the witness. */
const HEAD_STARTS = [0, 0, 0, 0, 0, 1, 3, 12, Infinity, Infinity];
/** One chance of a fault in so many is taken. What a fault has led to often needs another to do harm. */
const FAULT_ODDS = { withFaults: [2, 2, 4, 0], without: [0, 0, 0, 8] };
const LONGEST_REPEATED = 40;

function isTraffic(step: WorkloadStep): boolean {
  return "message" in step || step.do === "ioctl" || step.do === "interrupt";
}

/** A workload in which each process sends its traffic once more before it ends; or twice, each time after a rest. */
function prolonged({ setup = [], processes }: Workload, rests: boolean): Workload {
  return sideBySide(
    setup,
    processes.map(({ steps }, at) => {
      // The first process may only have set the streams up.
      const own = at === 0 && !steps.some(isTraffic) ? [...setup, ...steps] : steps;
      const traffic = own.filter(isTraffic).slice(-LONGEST_REPEATED);
      const rest: WorkloadStep = { do: "drain", stream: traffic.at(-1)?.stream };
      return [...steps, ...rests && traffic.length > 0 ? [rest, ...traffic, rest] : [], ...traffic];
    }),
  );
}

/** A generated workload, and others that go on from it, so that damage has time to show. */
function sequelsOf(input: string): string[] {
  const workload = parseWorkload(input);
  const traffic = stepsOf(workload).filter(isTraffic).slice(-LONGEST_REPEATED)
    .map((step) => ({ ...step, stream: undefined }));
  const [again, rested] = [false, true].map((rests) => prolonged(workload, rests));
  const sequels = [
    again,
    rested,
    rested,
    provoked(workload, [], false),
    provoked(again, traffic, false),
  ];
  return [input, ...sequels.map(formatWorkload)];
}

/** A run that follows a witness up to its race, and forces that. */
export function forced({ finding, plan }: Witness, number: number, headStart: number = 0): Plan {
  const { step, name, address } = finding.focus!;
  const scriptedUntil = Math.max(0, step - headStart);
  return {
    ...plan,
    strategy: "force",
    seed: deriveSeed(plan.seed, number),
    choices: plan.choices?.filter(([at]) => at < scriptedUntil),
    scriptedUntil,
    guide: { race: { name, address, faultOdds: 0 } },
  };
}

/** Trials of a race, without end. Every other one starts from the first witness, which should be short. */
export function* trialsOf(witnesses: readonly Witness[], isGenerated: boolean): Generator<Plan> {
  const inputs = witnesses.map(({ plan: { input } }) =>
    isGenerated && input ? sequelsOf(input) : [input]
  );
  for (let number = 0;; number++) {
    const at = number % 2 === 0 ? 0 : (number >> 1) % witnesses.length;
    const { plan: { seed, choices = [] } } = witnesses[at];
    const draw = <T>(items: readonly T[], salt: number): T =>
      items[(deriveSeed(deriveSeed(seed, number), salt) >>> 0) % items.length];
    const hasFaults = choices.some(([, kind]) => kind === ChoiceKind.Fault);
    const trial = forced(witnesses[at], number, draw(HEAD_STARTS, 1));
    trial.guide!.race!.faultOdds = draw(FAULT_ODDS[hasFaults ? "withFaults" : "without"], 2);
    yield { ...trial, input: draw(inputs[at], 3) };
  }
}
