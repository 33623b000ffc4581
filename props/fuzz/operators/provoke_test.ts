import assert from "node:assert/strict";
import { M_DATA, M_PROTO } from "../../../runtime/model/constants.ts";
import { soloWorkload } from "../../workload/workload.ts";
import { write } from "../steps/protocols.ts";
import { provoke } from "./provoke.ts";
import { contextWith, entryWith } from "./testing.ts";

const OPEN = { do: "open", driver: "qtest", push: ["m"] };
const FLOOD = { ...write({ type: M_PROTO, control: [1] }), count: 14 };

/** The trial that each of some blocks gives one doubt, in C that has all been run. */
function trialsAt(befores) {
  const { corpus } = contextWith();
  corpus.take({ entry: entryWith([OPEN, FLOOD]) });
  const code = { blocks: [{ lines: [] }], tests: [] };
  const doubts = [{ held: { name: "m's write queue" }, sites: [] }];
  const result = { doubts, workload: soloWorkload([OPEN]), choices: () => [] };
  return befores.map((before) => {
    const ideas = [...provoke.review(result, { trial: [] }, contextWith({ corpus, code, before }))];
    for (const fact of ideas.slice(0, -1)) corpus.take(fact);
    return ideas.at(-1).trials[0].workload.processes[0].steps.at(-1);
  });
}

Deno.test("a trial floods a module with nothing but data, and with that last", () => {
  const messages = trialsAt([0])[0].steps.filter(({ message }) => message);
  const others = messages.filter(({ message }) => message.type !== M_DATA);
  assert.deepEqual(others[0].message, FLOOD.message);
  assert.ok(others.every(({ count }, at) => count === 1 && messages[at] === others[at]));
  assert.ok(messages.at(-1).count > 1);
});

Deno.test("a doubt that outlasts its thorough trials has one more, which can warn", () => {
  const kinds = trialsAt([0, 100, 200, 300, 400, 500])
    .map(({ thorough, steps }) => thorough ? "thorough" : steps.length > 0 ? "warns" : "drains");
  assert.deepEqual(kinds, [...Array(4).fill("thorough"), "warns", "drains"]);
});
