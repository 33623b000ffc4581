import assert from "node:assert/strict";
import { renderFindings } from "./render.ts";

const PAINT = new Proxy({}, { get: () => (text) => text });
const WORKLOAD = "Process p1: open /dev/qtest; exit.";

function report(errors) {
  const finding = (severity, line) => ({
    rule: "leak",
    severity,
    key: `leak ${line}`,
    message: `the ${severity} of line ${line}`,
    sites: [{ file: "absent.c", line }],
    notes: [WORKLOAD],
    replay: `leak-${line}.replay.json`,
  });
  const all = Array.from({ length: errors }, (_, at) => finding("error", at + 1));
  return renderFindings([...all, finding("warning", 99)], PAINT);
}

Deno.test("a short report has each workload, and tells its warnings", () => {
  const text = report(2);
  assert.equal(text.split(WORKLOAD).length - 1, 3);
  assert.match(text, /^warning\[leak\]: the warning of line 99$/m);
});

Deno.test("with many errors, each keeps its line and its replay, and a warning its row of the index", () => {
  const text = report(6);
  assert.equal(text.split(WORKLOAD).length - 1, 1);
  assert.equal(text.match(/^ {2}absent\.c:\d\n(.*\n)*? {2}replay: /gm).length, 6);
  assert.match(text, /^ {2}warning +leak +absent\.c:99 +the warning of line 99$/m);
  assert.doesNotMatch(text, /^warning\[/m);
  assert.match(text, /--json tells more of the warnings/);
});
