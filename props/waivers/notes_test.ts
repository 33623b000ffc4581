import { deepEqual, equal, throws } from "node:assert/strict";
import { readNotes } from "./notes.ts";
import { commentsIn } from "./script_comments.ts";
import { waiverIn } from "./waiver.ts";

const at = (text) => ({ file: "m.c", line: 3, text, subject: 4 });

Deno.test("a note names variables, members, groups of members and whole structures", () => {
  const { waivers, locks } = readNotes([
    at('SCHEME_PROTECTS_DATA("only" " a count", total unit::{sent stats.lost} pool)'),
    at("DATA_READABLE_WITHOUT_LOCK(unit :: state)"),
    at("MUTEX_PROTECTS_DATA(unit::lock, unit::{head tail})"),
    at("ARGUNUSED(q)"),
  ]);
  deepEqual(waivers.map(({ names, reason, onlyReads }) => [names, reason, onlyReads]), [
    [["total", "unit.sent", "unit.stats.lost", "pool"], "only a count", undefined],
    [["unit.state"], "it may be read without its lock", true],
  ]);
  deepEqual(locks.map(({ lock, names }) => [lock, names]), [["unit.lock", [
    "unit.head",
    "unit.tail",
  ]]]);
});

Deno.test("a comment's waiver needs a rule that exists, and a reason", () => {
  const { rules, reason } = waiverIn(
    at("/* qsafe: allow qsafety, data-race: a rough\n * count */"),
  );
  deepEqual([rules, reason], [["qsafety", "data-race"], "a rough count"]);
  equal(waiverIn(at("/* allow data-race: nothing to do with us */")), undefined);
  throws(() => waiverIn(at("// qsafe: allow data-race")), /m\.c:3: a waiver needs a reason/);
  throws(() => waiverIn(at("// qsafe: allow races: why not")), /no rule named "races"/);
});

Deno.test("a TypeScript comment is of its own line, or of the next if it stands alone, and a string is none", () => {
  const found = commentsIn("m.ts", 'a(); // one\n// two\n\nb("// three");\n');
  deepEqual(found.map(({ text, subject }) => [text, subject]), [["// one", 1], ["// two", 4]]);
});
