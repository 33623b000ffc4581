/** The list of steps. Only the rows in view exist. */
import { byId, element } from "./dom.js";
import { placedMarks, placeOf, stepAt, stepCount } from "./run.js";

const ROW_HEIGHT = 21;
const SPARE_ROWS = 8;

/** @type {(position: number, selected: number) => HTMLElement} */
function stepRow(position, selected) {
  const { kind, cpu, by, text, site } = stepAt(position);
  const mark = placedMarks.find(({ step }) => step === position);
  const row = element(
    "div",
    `step is-${kind}${mark ? " marked" : ""}`,
    element("span", mark ? "badge" : "", mark ? String(mark.number) : ""),
    element("span", "cpu", `CPU ${cpu}`),
    element("span", "by", by),
    element("span", "what", text),
    element("span", "place", placeOf(site)),
  );
  row.id = `step-${position}`;
  row.title = `${by}: ${text}`;
  row.dataset.step = position;
  row.style.top = `${position * ROW_HEIGHT}px`;
  row.setAttribute("role", "option");
  row.setAttribute("aria-selected", position === selected);
  row.setAttribute("aria-posinset", position + 1);
  row.setAttribute("aria-setsize", stepCount);
  return row;
}

/** @type {(selected: number) => void} */
export function drawSteps(selected) {
  const { scrollTop, clientHeight } = byId("steps");
  const first = Math.max(0, Math.floor(scrollTop / ROW_HEIGHT) - SPARE_ROWS);
  const end = Math.min(stepCount, Math.ceil((scrollTop + clientHeight) / ROW_HEIGHT) + SPARE_ROWS);
  byId("rows").replaceChildren(
    ...Array.from({ length: end - first }, (_, at) => stepRow(first + at, selected)),
  );
  byId("steps").setAttribute("aria-activedescendant", `step-${selected}`);
}

/**
 * Scrolls the list until a step is in view: to the middle, if it was far away.
 * @type {(position: number) => void}
 */
export function revealStep(position) {
  const list = byId("steps");
  byId("rows").style.height = `${stepCount * ROW_HEIGHT}px`;
  const above = position * ROW_HEIGHT - list.scrollTop;
  const below = list.clientHeight - above - ROW_HEIGHT;
  if (Math.min(above, below) < -ROW_HEIGHT) {
    list.scrollTop = (position - Math.floor(list.clientHeight / ROW_HEIGHT / 2)) * ROW_HEIGHT;
  } else if (above < 0) list.scrollTop += above;
  else if (below < 0) list.scrollTop -= below;
}
