import { deepEqual, match } from "node:assert/strict";
import { whyIncomplete } from "./incomplete.ts";

const DONE = { schedules: 10, capped: 5 };
const NAME = { name: "acme", file: "a.c", line: 1 };

Deno.test("a search is incomplete only if more than half of its schedules were cut off", () => {
  deepEqual(whyIncomplete(DONE), []);
  match(whyIncomplete({ ...DONE, capped: 6 })[0], /cut off/);
});

Deno.test("a missing name makes a search incomplete only if a run stopped at it", () => {
  const reasons = (reached, stubbed) =>
    whyIncomplete({ ...DONE, missing: [{ ...NAME, reached, stubbed }] });
  deepEqual([reasons(false, false), reasons(true, true)], [[], []]);
  match(reasons(true, false)[0], /stopped at acme/);
  const missing = [{ ...NAME, reached: true, stubbed: true, exceeded: true }];
  deepEqual(whyIncomplete({ ...DONE, missing }), []);
  match(
    whyIncomplete({ ...DONE, capped: 6, missing }).join(),
    /^some schedules needed more of acme/,
  );
});

Deno.test("one module that never opened makes a search incomplete", () => {
  const subjects = [{ name: "easy", opens: 9 }, { name: "shy", opens: 0 }];
  match(whyIncomplete(DONE, { subjects, refusal: 6 })[0], /no open of shy succeeded.*ENXIO/);
  deepEqual(whyIncomplete(DONE, { subjects: subjects.slice(0, 1), refusal: 6 }), []);
});

Deno.test("so does each write put procedure that never ran, of the modules that have one", () => {
  const reasons = (...subjects) => whyIncomplete(DONE, { subjects, refusal: 0 });
  const [busy, bare] = [{ name: "busy", opens: 9, writePuts: 1 }, { name: "bare", opens: 9 }];
  deepEqual(reasons(busy, bare), []);
  const shut = (name, opens) => ({ name, opens, writePuts: 0 });
  match(
    reasons(busy, shut("a", 1), shut("b", 0), shut("c", 2)).join("\n"),
    /^no open of b succeeded.*\nthe write put procedure of a and of c never ran/,
  );
});
