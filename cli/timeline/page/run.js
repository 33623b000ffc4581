/** The run that the page shows. */
import { byId } from "./dom.js";

/** @type {import("../page_data.ts").PageData} */
export const run = JSON.parse(byId("data").textContent);

export const stepCount = run.steps.length;

/** The marks that have a step, each with the number that it shows, in the order of the run. */
export const placedMarks = run.marks.map((mark, at) => ({ ...mark, number: at + 1 }))
  .filter(({ step }) => step >= 0).sort((a, b) => a.step - b.step);

/** @param {number} position */
export function stepAt(position) {
  const [kind, cpu, by, text, site, tick] = run.steps[position];
  return { kind: run.texts[kind], cpu, by: run.texts[by], text: run.texts[text], site, tick };
}

/**
 * A site as `file:line`, without its folders.
 * @type {(site: number) => string}
 */
export function placeOf(site) {
  return site < 0 ? "" : `${run.sites[site].file.split(/[\\/]/).at(-1)}:${run.sites[site].line}`;
}

/**
 * Of entries that each begin with a step, in order, the one in force at a step.
 * @type {<T extends [number, ...unknown[]]>(entries: T[], step: number) => T | undefined}
 */
export function inForce(entries, step) {
  let [low, high] = [0, entries.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (entries[middle][0] <= step) low = middle + 1;
    else high = middle;
  }
  return entries[low - 1];
}
