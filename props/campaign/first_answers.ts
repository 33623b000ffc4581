/**
 * The search for the answers with which code that depends on the world outside installs itself and
 * opens. It runs on the leader, before the boot that counts.
 *
 * @module
 */
import type { Answers, Asked } from "../../runtime/model/answers.ts";
import { Ending } from "../../cpu/state.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { takeBlocks } from "../fuzz/feedback/features.ts";
import { hasError, Judge, type Outcome } from "../judge/judge.ts";
import { mayRestOnAnswer } from "./assumptions.ts";
import type { LoadedJob } from "./load_job.ts";

const MOST_ATTEMPTS = 600;

/** How far some answers got. */
interface Attempt {
  answers: Answers;
  /** Boot and each open that succeeded count one each. It is infinite if all did. */
  progress: number;
  asked: Asked[];
  blocks: number[];
}

/** Whether other answers could be wanted. A fault that they would only hide is for the report. */
function fallsShort({ ending, findings }: Outcome): boolean {
  const errors = findings.filter((each) => hasError([each]));
  return errors.length > 0 ? errors.every(mayRestOnAnswer) : ending !== Ending.Quiet;
}

async function attempt(judge: Judge, loaded: LoadedJob, answers: Answers): Promise<Attempt> {
  const asked: Asked[] = [];
  takeBlocks();
  let progress = 0;
  try {
    const booted = await judge.boot(answers).finally(() => asked.push(...judge.asked));
    if (fallsShort(booted)) return { answers, progress, asked, blocks: takeBlocks() };
    const openings = hasError(booted.findings) ? [] : loaded.openings?.() ?? [];
    progress++;
    for (const input of openings) {
      const outcome = await judge.run({ strategy: "sequential", seed: 0, input, tracing: true });
      if (!fallsShort(outcome) && (loaded.opens!().opens > 0 || hasError(outcome.findings))) {
        progress++;
      } else asked.push(...judge.asked);
    }
    if (progress > openings.length) progress = Infinity;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  return { answers, progress, asked, blocks: takeBlocks() };
}

/** The answers that get furthest. One is changed at a time, the latest first, for as long as that runs new code. */
export async function firstAnswers(loaded: LoadedJob): Promise<Answers> {
  const [judge, seen] = [new Judge(), new Set<number>()];
  const waiting: Answers[] = [{}];
  let best: Attempt | undefined;
  for (let left = MOST_ATTEMPTS; left > 0 && waiting.length > 0; left--) {
    const next = await attempt(judge, loaded, waiting.pop()!);
    if (next.progress === Infinity) return next.answers;
    if (next.progress > (best?.progress ?? -1)) best = next;
    const known = seen.size;
    for (const block of next.blocks) seen.add(block);
    if (seen.size === known) continue;
    for (const { source, others } of next.asked) {
      waiting.push(...others.toReversed().map((value) => ({ ...next.answers, [source]: [value] })));
    }
  }
  return best!.answers;
}
