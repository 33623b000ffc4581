/** The lanes of the CPUs. Only what is in view, and wide enough to see, is drawn. */
import { byId, grouped, shape } from "./dom.js";
import {
  DEEPEST,
  DOTS_HEIGHT,
  fitted,
  FRAME_HEIGHT,
  GUARD_HEIGHT,
  isGuardText,
  layout,
  scaleFor,
} from "./layout.js";
import { conflictShapes, markShapes, pinShapes } from "./marks.js";
import { placedMarks, run, stepAt, stepCount } from "./run.js";

/** @typedef {import("./layout.js").View} View */

const NARROWEST = 3;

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
  const { bars, names } = spanShapes(view, x);
  const marks = placedMarks.filter(({ step }) => step >= view.from && step < view.to);
  svg.replaceChildren(
    shape("g", {}, ...backs),
    ...bars,
    shape("rect", { id: "cursor", height: layout.height }),
    ...dotShapes(view, x),
    ...pinShapes(marks, x),
    ...conflictShapes(x),
    ...names,
    ...markShapes(marks, x),
  );
  moveCursor(view, selected);
}

/** @type {(view: View, selected: number) => void} */
export function moveCursor(view, selected) {
  const x = scaleFor(view);
  const isInView = selected >= view.from && selected < view.to;
  byId("cursor").setAttribute("x", x(selected));
  byId("cursor").setAttribute("width", isInView ? Math.max(2, x(1) - x(0)) : 0);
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
