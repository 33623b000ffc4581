/** Where things go in the lanes. */
import { byId, clamp } from "./dom.js";
import { placedMarks, run, stepAt } from "./run.js";

/** @typedef {{ from: number, to: number }} View */

export const GUTTER = 64;
export const FRAME_HEIGHT = 21;
export const GUARD_HEIGHT = 16;
export const DOTS_HEIGHT = 12;
export const LABEL_HEIGHT = 25;
const MARGIN = 7;
const RIGHT_MARGIN = 14;
export const LETTER_WIDTH = 7.25;
export const DEEPEST = 12;
const GUARD_KINDS = new Set(["spl", "perimeter", "lock", "wait"]);
export const isGuardText = run.texts.map((text) => GUARD_KINDS.has(text));

/** Gives each CPU that ran room for its guards, its deepest stack, its steps and its marks. */
function layOut() {
  const lanes = [];
  for (const [, cpu] of run.steps) lanes[cpu] ??= { cpu, guards: 0, frames: 1 };
  for (const [kind, cpu, , , , row] of run.spans) {
    const lane = lanes[cpu] ??= { cpu, guards: 0, frames: 1 };
    const part = isGuardText[kind] ? "guards" : "frames";
    lane[part] = clamp(row + 1, lane[part], DEEPEST);
  }
  let bottom = 0;
  lanes.forEach((lane) => {
    lane.marks = placedMarks.filter(({ step }) => stepAt(step).cpu === lane.cpu);
    lane.top = bottom;
    lane.framesTop = bottom + MARGIN;
    lane.guardsTop = lane.framesTop + lane.frames * FRAME_HEIGHT + 2;
    lane.dotsTop = lane.guardsTop + lane.guards * GUARD_HEIGHT;
    lane.labelsTop = lane.dotsTop + DOTS_HEIGHT;
    bottom = lane.bottom = lane.labelsTop + lane.marks.length * LABEL_HEIGHT + MARGIN / 2;
  });
  return { lanes, height: bottom };
}

export const layout = layOut();

/** @type {(text: string, pixels: number) => string} */
export function fitted(text, pixels) {
  const room = Math.floor(pixels / LETTER_WIDTH);
  return text.length <= room ? text : room < 4 ? "" : `${text.slice(0, room - 1)}…`;
}

/** @type {() => number} */
export const lanesWidth = () => byId("lanes-box").clientWidth;

/** @type {(view: View) => (step: number) => number} */
export function scaleFor({ from, to }) {
  const pixels = (lanesWidth() - GUTTER - RIGHT_MARGIN) / (to - from);
  return (step) => GUTTER + (step - from) * pixels;
}

/**
 * The position in the run, not rounded, that a pointer is over.
 * @type {(view: View, event: MouseEvent) => number}
 */
export function positionUnder({ from, to }, { clientX }) {
  const x = clientX - byId("lanes-box").getBoundingClientRect().left - GUTTER;
  return from + x / (lanesWidth() - GUTTER - RIGHT_MARGIN) * (to - from);
}
