import { deepEqual, doesNotMatch, match, ok } from "node:assert/strict";
import fc from "fast-check";
import hoard from "./testdata/hoard.ts";
import { inlineCore, typed } from "./testing.ts";
import { keysOf } from "./tty.ts";

const core = await inlineCore(hoard);
const LETTERS = ":S\rqh hoard 47\ronmn";

const shown = (keys, size) => typed(core, keys, size);

Deno.test("keysOf names control keys, and takes an escape sequence as one key", () => {
  deepEqual(keysOf("o\x10\r\n\x1b[C\x1bOD\x1b[15~\x7fé"), [
    "o",
    "^P",
    "Enter",
    "Right",
    "Left",
    "Escape",
    "Erase",
    "é",
  ]);
});

Deno.test("a listing waits for a key, which is not taken as a command", async () => {
  match(
    await shown(":S\rqh hoard 47\r?"),
    /^navigation for structure queue\n[^]*\n-- Hit any key to continue --\n/,
  );
  match(await shown(":S\rqh hoard 47\r?o"), /^struct queue .* S:1\n/);
  match(await shown(":S\rqh hoard 47\r?\ro"), /^struct queue .* S:2\n/);
  match(await shown(":?\r"), /leave strdb\n\n-- Hit any key/);
});

Deno.test("in subsystem mode the next command can be typed with or without that key", async () => {
  match(await shown(":S\rla hoard\r"), /Hit any key/);
  match(await shown(":S\rla hoard\r "), /ACTIVE[^]*\n:$/);
  for (const key of ["", " ", "\r", "x"]) {
    match(await shown(`:S\rla hoard\r${key}qh hoard 47\r`), /^struct queue .* S:1\n/);
  }
  match(await shown(":S\rq\r"), /^No current structure/);
});

Deno.test("c pages through message data, and any other key leaves it", async () => {
  match(
    await shown(`${LETTERS}m`),
    /\| abcdefghijklmnop\n[^]*\nType c for more data\nAny other key will quit this display\n/,
  );
  match(await shown(`${LETTERS}mc`), /\| stuvwxyz\n[^\n]*$/);
  doesNotMatch(await shown(`${LETTERS}mx`), /Type c|leads nowhere/);
  match(await shown(`${LETTERS}mx\x10`), /^struct msgb 0x\w+ +S:5\n/);
});

Deno.test("a command line can be edited or given up, and a refusal leaves the structure showing", async () => {
  match(await shown(":cpux\x7fs\r"), /^CPUs\n/);
  match(await shown(":junk\x15cpus\r"), /^CPUs\n/);
  match(await shown(`${LETTERS}:junk\x03p`), /^struct msgb 0x\w+ +S:6\n/);
  match(await shown(`${LETTERS}c`), /^struct msgb [^]*\nb_cont is NULL$/);
});

Deno.test("no keys and no size of window break the screen", async () => {
  const piece = fc.constantFrom(
    ..."onmzpbdic?<> \r\x10\x14\x15\x12\x0b\x0c\x1b\x7f\x9b:",
    ":S\r",
    ":x ??\r",
    ":procs\r",
    ":u\r",
    ":o\r",
    ":b totals\r",
  );
  const size = fc.record({
    rows: fc.integer({ min: 6, max: 50 }),
    columns: fc.integer({ min: 20, max: 120 }),
  });
  await fc.assert(
    fc.asyncProperty(
      fc.array(piece, { minLength: 10, maxLength: 60 }),
      size,
      async (pieces, window) => {
        ok(await shown(`:qh hoard 47\r${pieces.join("")}`, window));
      },
    ),
    { seed: 6, numRuns: 150 },
  );
});
