import assert from "node:assert/strict";
import { buildText, runBuild, summaryOf } from "../../../props/c_testing.ts";

Deno.test("old C means what it meant to the vendors' compilers", async () => {
  const build = await buildText({
    "p.c": "#include <body.h>\n",
    "elsewhere/body.h": `#include "/usr/include/assert.h"
      #include </usr/include/sys/types.h>
      #include <stdio.h>
      #define SKIP(p, n) ((char *)(p) += (n))
      static int later __((int));
      main() {
        static char *hidden();
        struct { int *p; short narrow[2]; } s, *all[1];
        int words[3];
        all[0] = &s;
        (char *)all[0]->p = (char *)words;
        SKIP(s.p, 3);
        ((char *)s.p)++;
        assert(s.p == words + 1);
        s.narrow[1] = 7;
        (int)s.narrow[0] = 5;
        assert(s.narrow[0] == 5 && s.narrow[1] == 7);
        assert(*hidden() == 'h' && later(1) == 2 && stdout);
        assert(!"the last line is reached");
      }
      static char *hidden() { return "h"; }
      static int later(n) { return n + 1; }`,
  }, { includes: ["elsewhere"] });
  const [summary, ...others] = summaryOf(await runBuild(build));
  assert.match(summary, /^assertion body.h:19 .*the last line is reached/);
  assert.deepEqual(others, []);
});

Deno.test("a platform's feature macros are defined only there, but serve any code that uses them", async () => {
  const { kernel } = await buildText({
    "m.c": `#include <sys/conf.h>
      #include <sys/stream.h>
      #if defined D_MP || defined D_MTSAFE || defined STR_MPSAFE || !defined STR_IS_MODULE
      #error another platform's
      #endif
      char used[D_MTPERQ >> 17];`,
  }, { platform: "tru64" });
  assert.equal(kernel.variables[0].type.size, 1);
});

Deno.test("all the headers that are missing are named at once", async () => {
  await assert.rejects(
    buildText({
      "a.c": '#include <one.h>\n#if 0\n#include <never.h>\n#endif\n#include "near.h"',
      "near.h": "\n#include <sys/two.h>",
      "b.c": '#include "three.h"',
    }),
    ({ message }) => {
      assert.deepEqual(message.match(/\w+\.[ch]:\d+: error: '.*'/g), [
        "a.c:1: error: 'one.h'",
        "near.h:2: error: 'sys/two.h'",
        "b.c:1: error: 'three.h'",
      ]);
      return true;
    },
  );
});

Deno.test("stubMissing takes a missing header as empty, and says so", async () => {
  const notes = [];
  const options = { stubMissing: true, onNote: (note) => notes.push(note) };
  await buildText({ "a.c": '#include "../config.h"\nint a;' }, options);
  assert.match(notes.at(-1), /a.c:1: note: '..\/config.h' is not found, and is taken as empty/);
});
