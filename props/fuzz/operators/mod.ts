import { FIRST, type Operator, triage } from "./operator.ts";
import { block } from "./block.ts";
import { collide } from "./collide.ts";
import { environment } from "./environment.ts";
import { fault } from "./fault.ts";
import { fields } from "./fields.ts";
import { generate, sample } from "./generate.ts";
import { hints } from "./hints.ts";
import { interleave } from "./interleave.ts";
import { mutate } from "./mutate.ts";
import { outside } from "./outside.ts";
import { provoke } from "./provoke.ts";
import { saved, seed } from "./seed.ts";
import { splice } from "./splice.ts";
import { values } from "./values.ts";

/** Every operator. */
export const OPERATORS: readonly Operator[] = [
  triage,
  saved,
  provoke,
  sample,
  seed,
  generate,
  hints,
  fields,
  values,
  splice,
  environment,
  block,
  fault,
  outside,
  mutate,
  collide,
  interleave,
];

/** The operators but for some. `generate` stays as a last resort, for when no other has anything to run. */
export function operatorsWithout(names: readonly string[]): Operator[] {
  const others = OPERATORS.filter(({ name }) => !names.includes(name));
  return others.includes(generate) ? others : [...others, { ...generate, share: 1 / FIRST }];
}
