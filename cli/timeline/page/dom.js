/** Making elements. A string only ever becomes a text node, so a user's text stays text. */

/** @type {(id: string) => HTMLElement} */
export const byId = (id) => document.getElementById(id);

/** @type {(tag: string, className: string, ...children: (Node | string)[]) => HTMLElement} */
export function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

/** @type {(tag: string, attributes: object, ...children: (Node | string)[]) => SVGElement} */
export function shape(tag, attributes, ...children) {
  const node = document.createElementNS(byId("lanes").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

/** @type {(value: number, least: number, most: number) => number} */
export const clamp = (value, least, most) => Math.max(least, Math.min(most, value));

/** @type {(value: number) => string} */
export const grouped = (value) => value.toLocaleString("en-US");
