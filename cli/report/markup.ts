/**
 * HTML in which text stays text.
 *
 * @module
 */
import { plain } from "../io/terminal.ts";

/** Some HTML. Only {@linkcode tag} makes it. */
export class Markup {
  constructor(readonly html: string) {}
}

/** What an element can hold. Text is escaped, and what is absent is left out. */
export type Content = Markup | string | false | undefined | readonly Content[];

function escaped(text: string): string {
  return text.split(/([\t\n])/).map((part, at) => at % 2 ? part : plain(part)).join("")
    .replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}

function htmlOf(content: Content): string {
  if (content instanceof Markup) return content.html;
  return typeof content === "string" ? escaped(content) : (content || []).map(htmlOf).join("");
}

/** An element. */
export function tag(
  name: string,
  attributes: Record<string, string | undefined>,
  ...contents: Content[]
): Markup {
  const list = Object.entries(attributes).map(([key, value]) =>
    value === undefined ? "" : ` ${key}="${escaped(value)}"`
  );
  return new Markup(`<${name}${list.join("")}>${htmlOf(contents)}</${name}>`);
}

/** A table, unless it has no rows. */
export function table(heads: readonly string[], rows: readonly Content[][]): Content {
  const row = (name: string, cells: readonly Content[]): Markup =>
    tag("tr", {}, cells.map((cell) => tag(name, {}, cell)));
  return rows.length > 0 &&
    tag("table", {}, tag("thead", {}, row("th", heads)), rows.map((cells) => row("td", cells)));
}
