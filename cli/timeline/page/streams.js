/** Each open stream as a stack of queue pairs, filled as they are after the selected step. */
import { byId, element, grouped } from "./dom.js";
import { inForce, run } from "./run.js";

const MOST_STREAMS = 32;
/** A gauge goes this far past the high-water mark. */
const HEADROOM = 1.25;

/** @type {(queue: import("../streams.ts").QueueHistory, side: string, step: number) => HTMLElement} */
function queueGauge({ hiwat, lowat, fills }, side, step) {
  const [, bytes, messages, full] = inForce(fills, step) ?? [0, 0, 0, 0];
  const part = (className, property, value) => {
    const node = element("div", className);
    node.style[property] = `${100 * value / Math.max(1, hiwat * HEADROOM, bytes)}%`;
    return node;
  };
  const held = messages === 0
    ? "empty"
    : `${grouped(messages)} msg${messages === 1 ? "" : "s"}, ${grouped(bytes)} B`;
  return element(
    "div",
    `queue ${side}${full ? " full" : ""}${messages === 0 ? " empty" : ""}`,
    element(
      "div",
      "caption",
      element("span", "side", side === "write" ? "↓ write" : "↑ read"),
      element("span", "held", held),
    ),
    element(
      "div",
      "gauge",
      part("fill", "width", bytes),
      part("water", "left", lowat),
      part("water high", "left", hiwat),
    ),
    element(
      "div",
      "caption",
      element("span", "marks", `lo ${lowat} hi ${hiwat}`),
      element("span", "flag", full ? "FULL" : ""),
    ),
  );
}

/** @type {(step: number) => void} */
export function drawStreams(step) {
  const open = run.streams
    .map(({ pairs, shapes }, at) => ({ number: at + 1, pairs, order: inForce(shapes, step)?.[1] }))
    .filter(({ order }) => order?.length > 0);
  const stacks = open.slice(0, MOST_STREAMS).map(({ number, pairs, order }) =>
    element(
      "div",
      "stream",
      ...run.streams.length > 1 ? [element("h3", "", `stream ${number}`)] : [],
      ...order.map((at) =>
        element(
          "div",
          "pair",
          element("div", "name", pairs[at].name),
          queueGauge(pairs[at].write, "write", step),
          queueGauge(pairs[at].read, "read", step),
        )
      ),
    )
  );
  const more = open.length - stacks.length;
  const remark = open.length === 0 ? "No stream is open." : more > 0 ? `And ${more} more.` : "";
  byId("streams").replaceChildren(...stacks, ...remark ? [element("p", "remark", remark)] : []);
}
