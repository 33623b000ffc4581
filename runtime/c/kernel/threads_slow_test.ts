import { deepStrictEqual as same } from "node:assert/strict";
import { buildText, runBuild } from "../../../props/c_testing.ts";

const build = await buildText({
  "contexts.c": Deno.readTextFileSync(new URL("testdata/contexts.c", import.meta.url)),
});

function trial(minor, title, printed, { warnings = [], use } = {}) {
  Deno.test(title, async () => {
    async function run(sys) {
      await sys.open(`/dev/trial${minor}`);
      await use?.(sys);
      await sys.settle();
    }
    const { stderr, findings } = await runBuild(build, { processes: [run] });
    same(findings.map(({ severity, rule }) => `${severity} ${rule}`), warnings);
    same(stderr, `${printed}\n`);
  });
}

trial(
  0,
  "loading may wait for a task or a thread, and the thread begins again in each run",
  "loaded 7, started 2 times",
);
trial(
  1,
  "a thread gets a copy of its data, and sleeps for a mutex whose holder sleeps",
  "6 ticks in 6",
  {
    warnings: ["warning lock-misuse"],
  },
);
trial(2, "Tru64's threads wait, wake and halt", "1 request, nap timed out");
trial(3, "AIX's waits can be cleared, and can drop a lock word", "result 2, event -1, held 1");
trial(4, "an enabled interrupt vector reaches its handler, and that a soft one", "vector one", {
  use: (sys) => sys.interrupt("trial"),
});
trial(5, "the older untimeout finds a call by its function and argument", "kept");
