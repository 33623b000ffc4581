/** The source of the marked steps, and of the selected one. */
import { byId, element } from "./dom.js";
import { run, stepAt } from "./run.js";

/** @type {(site: number, title: HTMLElement) => HTMLElement} */
function sourceCard(site, title) {
  const { file, line, first, lines, calls } = run.sites[site] ?? { lines: [], calls: [] };
  const place = element("span", "place", site < 0 ? "" : `${file}:${line}`);
  place.title = place.textContent;
  title.append(place);
  const rows = lines.map((text, at) =>
    element(
      "div",
      first + at === line ? "line hit" : "line",
      element("span", "number", String(first + at)),
      element("code", "", text),
    )
  );
  return element(
    "div",
    "card",
    title,
    ...rows,
    ...calls.map((text) => element("div", "call", text)),
  );
}

/** @type {(select: (step: number) => void) => void} */
export function drawMarks(select) {
  byId("marks").replaceChildren(...run.marks.map(({ step, label, site }, at) => {
    const title = element(
      step < 0 ? "div" : "button",
      "title",
      element("span", "badge", String(at + 1)),
      element("span", "what", label),
    );
    if (step >= 0) title.addEventListener("click", () => select(step));
    return sourceCard(site, title);
  }));
}

/** @type {(selected: number) => void} */
export function drawSource(selected) {
  const { by, text, site } = stepAt(selected);
  const cards = [...byId("marks").children];
  cards.forEach((card, at) => card.classList.toggle("current", run.marks[at].step === selected));
  const marked = cards.find((card) => card.classList.contains("current"));
  const title = element("div", "title", element("span", "what", `${by}: ${text}`));
  byId("here").replaceChildren(...marked ? [] : [sourceCard(site, title)]);
  const pane = byId("source");
  const shown = marked ?? (site < 0 ? undefined : byId("here"));
  if (shown === undefined) return;
  const least = shown.offsetTop + shown.offsetHeight - pane.clientHeight;
  pane.scrollTop = Math.min(shown.offsetTop, Math.max(pane.scrollTop, least));
}
