import assert from "node:assert/strict";
import { joinLines, lineCoverage } from "./lines.ts";

// put() tests at line 1, and then runs line 2, or line 3, which calls helper(). Nothing calls idle().
const CODE = {
  sites: Array.from({ length: 9 }, (_, line) => ({ file: "m.c", line })),
  blocks: [
    { function: "put", lines: [1], successors: [1, 2], calls: [], guard: 1 },
    { function: "put", lines: [2], successors: [], calls: [] },
    { function: "put", lines: [1, 3], successors: [], calls: [3] },
    { function: "helper", lines: [5, 6], successors: [], calls: [] },
    { function: "idle", lines: [8], successors: [], calls: [] },
  ],
};
const IDLE = { file: "m.c", line: 8, function: "idle", lines: 1, guard: undefined };

Deno.test("a stretch has the functions that only it calls, and the test in its way", () => {
  assert.deepEqual(lineCoverage(CODE, [0, 1]), {
    lines: { ran: 2, total: 6 },
    files: [{ file: "m.c", ran: [1, 2], missed: [3, 5, 6, 8] }],
    stretches: [
      { file: "m.c", line: 3, function: "put", lines: 3, guard: { file: "m.c", line: 1 } },
      IDLE,
    ],
  });
});

Deno.test("joinLines gives what one search with all the runs would have", () => {
  const parts = [[0, 1], [0, 2, 3]].map((blocks) => lineCoverage(CODE, blocks));
  assert.deepEqual(joinLines(parts), lineCoverage(CODE, [0, 1, 2, 3]));
  assert.deepEqual(joinLines(parts).stretches, [IDLE]);
});
