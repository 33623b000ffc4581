/** The page's state, and what the keyboard and the pointer do to it. */
import { byId, clamp, element, grouped } from "./dom.js";
import { drawLanes, drawOverview, moveCursor } from "./lanes.js";
import { positionUnder } from "./layout.js";
import { placedMarks, run, stepAt, stepCount } from "./run.js";
import { drawMarks, drawSource } from "./source.js";
import { drawSteps, revealStep } from "./actions.js";
import { drawStreams } from "./streams.js";

const FEWEST_STEPS = 12;
/** How many steps are shown on each side of the marks, at least. */
const CONTEXT_STEPS = 16;
const PAGE_STEPS = 20;

const state = { selected: 0, view: { from: 0, to: FEWEST_STEPS } };

/** @type {(from: number, width: number) => void} */
function setView(from, width) {
  const all = Math.max(stepCount, FEWEST_STEPS);
  const shown = clamp(Math.round(width), FEWEST_STEPS, all);
  const first = clamp(Math.round(from), 0, all - shown);
  state.view = { from: first, to: first + shown };
  drawLanes(state.view, state.selected);
  drawOverview(state.view);
}

/** @type {(position: number) => void} */
function select(position) {
  const selected = state.selected = clamp(Math.floor(position), 0, stepCount - 1);
  const { from, to } = state.view;
  if (selected >= from && selected < to) moveCursor(state.view, selected);
  else setView(selected - (to - from) / 2, to - from);
  const { cpu, tick } = stepAt(selected);
  byId("status").textContent = `step ${grouped(selected + 1)} of ${grouped(stepCount)}, ` +
    `CPU ${cpu}, tick ${grouped(tick)}`;
  revealStep(selected);
  drawSteps(selected);
  drawSource(selected);
  drawStreams(selected);
}

/** @type {(factor: number, around?: number) => void} */
function zoom(factor, around = state.selected + 0.5) {
  const { from, to } = state.view;
  setView(around - (around - from) * factor, (to - from) * factor);
}

function showFinding() {
  const [first, last] = [placedMarks[0], placedMarks.at(-1)]
    .map((mark) => mark?.step ?? stepCount - 1);
  const margin = Math.max(CONTEXT_STEPS, (last - first) * 0.6);
  const end = Math.min(stepCount, last + 1 + margin);
  setView(first - margin, end - Math.max(0, first - margin));
  select(run.conflict?.[1] ?? last);
}

/** @type {(direction: number, onThisCpu?: boolean) => void} */
function move(direction, onThisCpu = false) {
  const { cpu } = stepAt(state.selected);
  for (let at = state.selected + direction; at >= 0 && at < stepCount; at += direction) {
    if (!onThisCpu || stepAt(at).cpu === cpu) return select(at);
  }
}

/** @type {(mark: { step: number } | undefined) => void} */
function selectMark(mark) {
  if (mark) select(mark.step);
}

/** @type {Record<string, (event: KeyboardEvent) => void>} */
const KEYS = {
  ArrowLeft: ({ shiftKey }) => move(-1, shiftKey),
  ArrowRight: ({ shiftKey }) => move(1, shiftKey),
  k: () => move(-1),
  j: () => move(1),
  n: () => selectMark(placedMarks.find(({ step }) => step > state.selected) ?? placedMarks[0]),
  p: () =>
    selectMark(placedMarks.findLast(({ step }) => step < state.selected) ?? placedMarks.at(-1)),
  "+": () => zoom(0.5),
  "=": () => zoom(0.5),
  "-": () => zoom(2),
  0: () => setView(0, stepCount),
  f: showFinding,
  ...Object.fromEntries(placedMarks.map((mark) => [mark.number, () => selectMark(mark)])),
};

/** These scroll the page, unless the focus is on the lanes or the list. */
const LIST_KEYS = {
  ArrowUp: KEYS.ArrowLeft,
  ArrowDown: KEYS.ArrowRight,
  PageUp: () => select(state.selected - PAGE_STEPS),
  PageDown: () => select(state.selected + PAGE_STEPS),
  Home: () => select(0),
  End: () => select(stepCount - 1),
};

/** @type {(event: KeyboardEvent) => void} */
function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const isOnSteps = event.target === byId("steps") || event.target === byId("lanes");
  const act = KEYS[event.key] ?? (isOnSteps ? LIST_KEYS[event.key] : undefined);
  if (act === undefined) return;
  event.preventDefault();
  act(event);
}

/** A click on the lanes selects, a drag pans, and the wheel with Ctrl zooms. */
function listenToLanes() {
  const lanes = byId("lanes");
  let drag;
  lanes.addEventListener("pointerdown", (event) => {
    drag = { view: state.view, start: event, hasMoved: false };
    lanes.setPointerCapture(event.pointerId);
  });
  lanes.addEventListener("pointermove", (event) => {
    if (drag === undefined) return;
    const { view, start } = drag;
    drag.hasMoved ||= Math.abs(event.clientX - start.clientX) > 3;
    const moved = positionUnder(view, event) - positionUnder(view, start);
    if (drag.hasMoved) setView(view.from - moved, view.to - view.from);
  });
  lanes.addEventListener("pointerup", (event) => {
    if (drag?.hasMoved === false) select(positionUnder(state.view, event));
  });
  lanes.addEventListener("lostpointercapture", () => drag = undefined);
  lanes.addEventListener("wheel", (event) => {
    if (!event.ctrlKey) return;
    event.preventDefault();
    zoom(event.deltaY > 0 ? 1.25 : 0.8, positionUnder(state.view, event));
  }, { passive: false });
}

function listen() {
  const clicks = {
    back: () => move(-1),
    forward: () => move(1),
    "zoom-in": KEYS["+"],
    "zoom-out": KEYS["-"],
    whole: KEYS[0],
    finding: showFinding,
    overview: (event) => select(positionUnder({ from: 0, to: stepCount }, event)),
    rows: ({ target }) => select(Number(target.closest(".step")?.dataset.step ?? state.selected)),
  };
  for (const [id, act] of Object.entries(clicks)) byId(id).addEventListener("click", act);
  byId("steps").addEventListener("scroll", () => drawSteps(state.selected));
  document.addEventListener("keydown", onKey);
  addEventListener("resize", () => {
    zoom(1);
    drawSteps(state.selected);
  });
  listenToLanes();
}

function describeFinding() {
  const { rule, severity, message, notes = [], help } = run.finding;
  document.title = `${rule}: ${message}`;
  byId("rule").textContent = `${severity}[${rule}]`;
  byId("message").textContent = message;
  byId("notes").textContent = notes.join(" ");
  if (help) byId("help").append(element("b", "", "help: "), help);
  if (run.dropped > 0) {
    byId("dropped").textContent = `The run's first ${grouped(run.dropped)} events are not shown.`;
  }
}

describeFinding();
drawMarks(select);
if (stepCount > 0) {
  listen();
  showFinding();
  byId("steps").focus({ preventScroll: true, focusVisible: false });
}
