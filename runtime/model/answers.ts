/**
 * What comes from outside the user's code is an input. Each such value has a source, which is named so
 * that it is the same in every run, as in `keymap_offer()` or `register 2 in port_intr()`.
 *
 * @module
 */

/** For some sources, the values that each gives in turn. The last then stands. */
export type Answers = Readonly<Record<string, readonly number[]>>;

/** A value that was made up for a source. */
export interface Assumption {
  source: string;
  value: number;
}

/** An answer that a traced run was given. */
export interface Asked extends Assumption {
  /** The other values that are worth a try. */
  others: number[];
  /** It is what the real one would nearly always answer: a call succeeds, or a property is not set. */
  isUsual: boolean;
  /** The step of the machine at which it was first given. */
  step: number;
}

function valueText(value: number): string {
  return value < -1 || value > 9 ? `0x${(value >>> 0).toString(16)}` : String(value);
}

/** Some answers in words. */
export function answersText(answers: Answers): string {
  return Object.entries(answers)
    .map(([source, values]) => `${source} = ${values.map(valueText).join(" then ")}`).join(", ");
}
