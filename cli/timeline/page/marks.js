/** The marked steps in the lanes, and the line that joins two conflicting accesses. */
import { clamp, shape } from "./dom.js";
import { fitted, GUTTER, LABEL_HEIGHT, lanesWidth, layout, LETTER_WIDTH } from "./layout.js";
import { placedMarks, placeOf, run, stepAt } from "./run.js";

/** @typedef {typeof placedMarks[number]} Mark */
/** @typedef {(step: number) => number} Scale */

const RADIUS = 10;
const LABEL_OFFSET = RADIUS + 5;
const CONFLICT_WORDS = "nothing orders these";

/**
 * Where a mark and its label go. Labels lie to the left, clear of later pins and of the line of a
 * conflict, unless there is no room.
 * @type {(mark: Mark, x: Scale) => object}
 */
function placeMark(mark, x) {
  const lane = layout.lanes[stepAt(mark.step).cpu];
  const cx = x(mark.step + 0.5);
  const cy = lane.labelsTop + (lane.marks.indexOf(mark) + 0.5) * LABEL_HEIGHT;
  const whole = `${mark.label}  ${placeOf(mark.site)}`.trim();
  const room = { left: cx - 2 * LABEL_OFFSET, right: lanesWidth() - cx - 2 * LABEL_OFFSET };
  const [wanted, other] = mark.step === run.conflict?.[1] ? ["right", "left"] : ["left", "right"];
  const fits = whole.length * LETTER_WIDTH <= room[wanted];
  const side = fits || room[wanted] > room[other] ? wanted : other;
  const text = fitted(whole, room[side]);
  const width = text.length * LETTER_WIDTH;
  const left = side === "left" ? cx - LABEL_OFFSET - width : cx + LABEL_OFFSET;
  return { lane, cx, cy, text, left, right: left + width };
}

/** @type {(text: string, left: number, y: number) => SVGElement[]} */
function backedText(text, left, y) {
  const width = text.length * LETTER_WIDTH;
  return text === "" ? [] : [
    shape("rect", { class: "backing", x: left - 4, y: y - 9, width: width + 8, height: 18, rx: 4 }),
    shape("text", { class: "label", x: left, y, textLength: width }, text),
  ];
}

/** @type {(marks: Mark[], x: Scale) => SVGElement[]} */
export function pinShapes(marks, x) {
  return marks.map((mark) => {
    const { lane, cx, cy } = placeMark(mark, x);
    return shape("line", { class: "pin", x1: cx, x2: cx, y1: lane.framesTop - 3, y2: cy });
  });
}

/** @type {(marks: Mark[], x: Scale) => SVGElement[]} */
export function markShapes(marks, x) {
  return marks.map((mark) => {
    const { cx, cy, text, left } = placeMark(mark, x);
    return shape(
      "g",
      { class: "mark" },
      ...backedText(text, left, cy),
      shape("circle", { cx, cy, r: RADIUS }),
      shape("text", { x: cx, y: cy, class: "number" }, String(mark.number)),
    );
  });
}

/** @type {(x: Scale) => SVGElement[]} */
export function conflictShapes(x) {
  const ends = (run.conflict ?? []).map((at) => placedMarks.find(({ step }) => step === at));
  if (ends.length !== 2 || ends.includes(undefined)) return [];
  const [from, to] = ends.map((mark) => placeMark(mark, x));
  const [x1, x2] = [from, to].map(({ cx }) => clamp(cx, GUTTER, lanesWidth() + RADIUS));
  if (x1 === x2) return [];
  const clear = from.cx < GUTTER ? x1 : Math.max(x1, from.right);
  const spare = x2 - clear - CONFLICT_WORDS.length * LETTER_WIDTH;
  return [shape(
    "g",
    { id: "conflict" },
    shape("path", { d: `M${x1} ${from.cy} H${x2}${to.cx > x2 ? "" : ` V${to.cy}`}` }),
    ...backedText(spare > 4 * RADIUS ? CONFLICT_WORDS : "", clear + spare / 2, from.cy),
  )];
}
