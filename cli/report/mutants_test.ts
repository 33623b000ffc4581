import assert from "node:assert/strict";
import { joinMutants, mutantsProgress, mutantsShape, mutantsText } from "./mutants.ts";

const mutant = (line, status, more = {}) => ({
  kind: "lock",
  file: "m.c",
  line,
  routine: "mutex_enter",
  status,
  schedules: 600,
  ...more,
});

Deno.test("mutantsText gives the score, and lists by line all that were not noticed", () => {
  const mutants = [
    mutant(1, "unreached", { kind: "free", routine: "freeb", file: "\x1b.c" }),
    mutant(2, "noticed", { missed: ["leak: a block leaks"] }),
    mutant(3, "survived", { note: "it guards nothing", missed: ["leak: a block leaks"] }),
    mutant(4, "unfinished"),
  ];
  assert.deepEqual(mutantsText(mutants).trimEnd().split("\n"), [
    "Mutants: noticed 1 of 4 (lock 1 of 3, free 0 of 1)",
    "  survived    lock       m.c:3: mutex_enter(); it guards nothing",
    "  unreached   free       \\x1b.c:1: freeb()",
    "  unfinished  lock       m.c:4: mutex_enter()",
    "  A survivor is either a needless safeguard or a blind spot of the search.",
    "  These errors showed with nothing taken away. A longer check should report them:",
    "    leak: a block leaks",
  ]);
  assert.equal(mutantsProgress(mutants), "mutants: noticed 1 of 4, 1 to go, 2,400 schedules");
  assert.match(mutantsText([]), /no safeguard/);
  assert.equal(mutantsText(undefined), "");
});

Deno.test("joinMutants puts the parts in order, and keeps the best result for a line", () => {
  const parts = [[mutant(9, "survived"), mutant(3, "noticed")], [mutant(3, "survived")], undefined];
  assert.deepEqual(joinMutants(parts), [mutant(3, "noticed"), mutant(9, "survived")]);
  assert.equal(joinMutants([undefined]), undefined);
});

Deno.test("mutantsShape refuses a mutant that no release wrote", () => {
  assert.equal(mutantsShape([mutant(1, "noticed", { rule: "leak" })], "mutants")[0].rule, "leak");
  assert.throws(() => mutantsShape([mutant(1, "killed")], "mutants"), /status/);
});
