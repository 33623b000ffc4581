/**
 * A failure's timeline as one HTML file that needs nothing else.
 *
 * @module
 */
import { createHash } from "node:crypto";
import type { Trace } from "../../props/trace/trace.ts";
import type { Finding } from "../../runtime/model/finding.ts";
import { pageData } from "./page_data.ts";

/** The page's modules, each after those that it imports. */
const SCRIPTS = [
  "dom.js",
  "run.js",
  "layout.js",
  "marks.js",
  "lanes.js",
  "actions.js",
  "source.js",
  "streams.js",
  "main.js",
];

function asset(name: string): string {
  const text = Deno.readTextFileSync(new URL(`./page/${name}`, import.meta.url));
  // A browser hashes a script with its lines ended by LF, whatever the checkout did to them.
  return text.replaceAll("\r\n", "\n");
}

/** Joins the modules into one, since a page that is opened from a file can import none. */
function script(): string {
  return SCRIPTS.map(asset).join("\n").replace(/^import [^;]+;\n|^export /gm, "");
}

function digest(text: string): string {
  return `'sha256-${createHash("sha256").update(text).digest("base64")}'`;
}

/** The page. All that comes from the user is in one block of JSON, and is shown only as text. */
export function timelinePage(finding: Finding, trace: Trace): string {
  const [code, style] = [script(), asset("style.css")];
  const data = JSON.stringify(pageData(finding, trace)).replaceAll("<", "\\u003c");
  const policy = `default-src 'none'; script-src ${digest(code)}; style-src ${digest(style)}`;
  const parts: Record<string, string> = {
    head:
      `<meta http-equiv="Content-Security-Policy" content="${policy}">\n<style>${style}</style>`,
    scripts: `<script type="application/json" id="data">${data}</script>\n` +
      `<script type="module">${code}</script>`,
  };
  return asset("frame.html").replace(/<!-- (head|scripts) -->/g, (_, name) => parts[name]);
}
