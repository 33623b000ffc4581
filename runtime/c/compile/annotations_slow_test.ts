import { deepEqual } from "node:assert/strict";
import { buildText } from "../../../props/c_testing.ts";

const SOURCE = `#include <sys/note.h>
#include "m.h"
struct unit { unsigned flags; unsigned low : 3, high : 5; signed char c; long long wide; int *p; };
char *text = "/* qsafe: in a string */";
int sink; /* qsafe: beside */
/* qsafe: above,
   on two lines */
// qsafe: stacked
int use(struct unit *u, int how) {
  int *early = u->p;
  unsigned copy = u->flags;
  if (u->flags & 4) sink = 1;
  if ((u->flags >> 8 & 3) || (u->flags & 1)) sink = 2;
  if (u->c & 0x100) sink = 3;
  if (u->wide & 0x500000000) sink = 4;
  u->flags |= 2;
  if (u->flags & how) sink = 5;
  int *kept = u->p;
  early = 0;
  if (how) kept = 0;
  while (how--) if (copy & 16) sink = 6;
  return early == kept;
}
#if 0
_NOTE(SCHEME_PROTECTS_DATA("not compiled", unit::c))
#endif
NOTE(SCHEME_PROTECTS_DATA("a \\"reason\\"",
    unit::{c p}))
`;

const build = await buildText(
  { "m.c": SOURCE, "m.h": "\n_NOTE(DATA_READABLE_WITHOUT_LOCK(sink))\n" },
  { platform: "solaris" },
);

Deno.test("comments and notes come from clang, each with its line", () => {
  deepEqual(
    build.annotations.map(({ file, line, subject, text }) => [file.at(-1), line, subject, text]),
    [
      ["h", 2, undefined, "DATA_READABLE_WITHOUT_LOCK(sink)"],
      ["c", 27, undefined, 'SCHEME_PROTECTS_DATA("a \\"reason\\"", unit::{c p})'],
      ["c", 5, 5, "/* qsafe: beside */"],
      ["c", 6, 9, "/* qsafe: above,\n   on two lines */"],
      ["c", 8, 9, "// qsafe: stacked"],
    ],
  );
});

Deno.test("a load uses the bits that reach a test or a store, by any path", () => {
  const used = build.kernel.loads.map(({ line, bits }) => [line, bits]);
  deepEqual(used, [[10, 0], [11, 16], [12, 4], [13, 0x301], [14, 0x80], [15, 5], [16, ~2]]);
});
