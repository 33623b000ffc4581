/** The lanes of the CPUs. Only what is in view, and wide enough to see, is drawn. */
import { byId, clamp, grouped, shape } from "./dom.js";
import { placedMarks, placeOf, run, stepAt, stepCount } from "./run.js";

/** @typedef {{ from: number, to: number }} View */

const GUTTER = 64;
const FRAME_HEIGHT = 21;
const GUARD_HEIGHT = 16;
const DOTS_HEIGHT = 12;
const LABEL_HEIGHT = 25;
const MARGIN = 7;
const LETTER_WIDTH = 7.25;
const DEEPEST = 12;
const NARROWEST = 3;
const GUARD_KINDS = new Set(["spl", "perimeter", "lock", "wait"]);
const isGuardText = run.texts.map((text) => GUARD_KINDS.has(text));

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

const layout = layOut();

/** @type {(text: string, pixels: number) => string} */
function fitted(text, pixels) {
  const room = Math.floor(pixels / LETTER_WIDTH);
  return text.length <= room ? text : room < 4 ? "" : `${text.slice(0, room - 1)}…`;
}

/** @type {() => number} */
const lanesWidth = () => byId("lanes-box").clientWidth;

/** @type {(view: View) => (step: number) => number} */
function scaleFor({ from, to }) {
  const pixels = (lanesWidth() - GUTTER - MARGIN) / (to - from);
  return (step) => GUTTER + (step - from) * pixels;
}

/**
 * The position in the run, not rounded, that a pointer is over.
 * @type {(view: View, event: MouseEvent) => number}
 */
export function positionUnder({ from, to }, { clientX }) {
  const x = clientX - byId("lanes-box").getBoundingClientRect().left - GUTTER;
  return from + x / (lanesWidth() - GUTTER - MARGIN) * (to - from);
}

/** @type {(view: View, x: (step: number) => number) => Record<string, SVGElement[]>} */
function spanShapes(view, x) {
  const [bars, names] = [[], []];
  const paintedTo = new Map();
  for (const [kind, cpu, name, from, to, depth] of run.spans) {
    if (to <= view.from || from >= view.to) continue;
    const lane = layout.lanes[cpu];
    const [top, height] = isGuardText[kind]
      ? [lane.guardsTop, GUARD_HEIGHT]
      : [lane.framesTop, FRAME_HEIGHT];
    const y = top + Math.min(depth, DEEPEST - 1) * height;
    const [left, right] = [x(Math.max(from, view.from)), x(Math.min(to, view.to))];
    if (right - left < NARROWEST && right <= (paintedTo.get(y) ?? 0)) continue;
    const width = Math.max(right - left - 1, NARROWEST - 1);
    paintedTo.set(y, left + width + NARROWEST);
    const text = run.texts[name];
    const label = fitted(text, width - 6);
    const look = { class: `span ${run.texts[kind]}` };
    const box = { ...look, x: left, y, width, height: height - 2, rx: 3 };
    bars.push(shape("rect", box, shape("title", {}, text)));
    if (label) names.push(shape("text", { ...look, x: left + 4, y: y + height / 2 - 1 }, label));
  }
  return { bars, names };
}

/** @type {(view: View, x: (step: number) => number) => SVGElement[]} */
function dotShapes(view, x) {
  const shapes = [];
  if (x(1) - x(0) < NARROWEST) return shapes;
  const r = Math.min(2.5, (x(1) - x(0)) / 3);
  for (let at = view.from; at < Math.min(view.to, stepCount); at++) {
    const { kind, cpu, by, text } = stepAt(at);
    const cy = layout.lanes[cpu].dotsTop + DOTS_HEIGHT / 2;
    const title = shape("title", {}, `${by}: ${text}`);
    shapes.push(shape("circle", { class: `dot is-${kind}`, cx: x(at + 0.5), cy, r }, title));
  }
  return shapes;
}

/** @param {typeof placedMarks[number]} mark */
function laneOfMark(mark) {
  const lane = layout.lanes[stepAt(mark.step).cpu];
  return { lane, y: lane.labelsTop + (lane.marks.indexOf(mark) + 0.5) * LABEL_HEIGHT };
}

/** @type {(marks: typeof placedMarks, x: (step: number) => number) => SVGElement[]} */
function pinShapes(marks, x) {
  return marks.map((mark) => {
    const { lane, y } = laneOfMark(mark);
    const at = x(mark.step + 0.5);
    return shape("line", { class: "pin", x1: at, x2: at, y1: lane.framesTop - 3, y2: y });
  });
}

/** @type {(marks: typeof placedMarks, x: (step: number) => number) => SVGElement[]} */
function markShapes(marks, x) {
  return marks.map((mark) => {
    const { y } = laneOfMark(mark);
    const cx = x(mark.step + 0.5);
    const text = `${mark.label}  ${placeOf(mark.site)}`.trim();
    const room = { left: cx - GUTTER - 20, right: lanesWidth() - cx - 24 };
    // Labels face away from the line that joins a conflict, where they can.
    const [wanted, other] = mark.step === run.conflict?.[0] ? ["left", "right"] : ["right", "left"];
    const fits = text.length * LETTER_WIDTH <= room[wanted];
    const side = fits || room[wanted] > room[other] ? wanted : other;
    const label = { x: cx + (side === "left" ? -15 : 15), y, class: `label ${side}` };
    return shape(
      "g",
      { class: "mark" },
      shape("circle", { cx, cy: y, r: 10 }),
      shape("text", { x: cx, y, class: "number" }, String(mark.number)),
      shape("text", label, fitted(text, room[side])),
    );
  });
}

/** @type {(x: (step: number) => number) => SVGElement[]} */
function conflictShapes(x) {
  const ends = (run.conflict ?? []).map((at) => placedMarks.find(({ step }) => step === at));
  if (ends.length !== 2 || ends.includes(undefined)) return [];
  const [x1, x2] = ends.map(({ step }) => clamp(x(step + 0.5), GUTTER, lanesWidth()));
  const [y1, y2] = ends.map((mark) => laneOfMark(mark).y);
  if (x1 === x2) return [];
  const words = x2 - x1 > 190 ? "nothing orders these" : "";
  return [shape(
    "g",
    { id: "conflict" },
    shape("path", { d: `M${x1} ${y1} H${x2} V${y2}` }),
    shape("text", { x: (x1 + x2) / 2, y: y1 }, words),
  )];
}

/** @type {(view: View, selected: number) => void} */
export function drawLanes(view, selected) {
  const svg = byId("lanes");
  svg.setAttribute("height", layout.height);
  const x = scaleFor(view);
  const backs = layout.lanes.filter(Boolean).map(({ cpu, top, bottom, framesTop }) =>
    shape(
      "g",
      { class: "lane" },
      shape("rect", { x: 0, y: top, width: "100%", height: bottom - top }),
      shape("text", { x: 8, y: framesTop + FRAME_HEIGHT / 2 }, `CPU ${cpu}`),
    )
  );
  const isInView = selected >= view.from && selected < view.to;
  const cursor = { x: x(selected), width: Math.max(2, x(1) - x(0)), height: layout.height };
  const { bars, names } = spanShapes(view, x);
  const marks = placedMarks.filter(({ step }) => step >= view.from && step < view.to);
  svg.replaceChildren(
    shape("g", {}, ...backs),
    ...bars,
    ...isInView ? [shape("rect", { id: "cursor", ...cursor })] : [],
    ...dotShapes(view, x),
    ...pinShapes(marks, x),
    ...conflictShapes(x),
    ...names,
    ...markShapes(marks, x),
  );
}

/**
 * Shows where the view and the marks lie in the whole run.
 * @type {(view: View) => void}
 */
export function drawOverview(view) {
  const x = scaleFor({ from: 0, to: Math.max(1, stepCount) });
  const bar = (className, from, to) =>
    shape("rect", {
      class: className,
      x: x(from),
      y: 4,
      width: Math.max(3, x(to) - x(from)),
      height: 10,
      rx: 2,
    });
  byId("overview").replaceChildren(
    shape("text", { x: 8, y: 9 }, "run"),
    shape("title", {}, `${grouped(stepCount)} steps`),
    bar("all", 0, stepCount),
    bar("shown", view.from, Math.min(view.to, stepCount)),
    ...placedMarks.map(({ step }) => bar("marked", step + 0.5, step + 0.5)),
  );
}
