import assert from "node:assert/strict";
import { Origin, type Outline } from "../../runtime/model/outline.ts";
import { buildText, writeFiles } from "../c_testing.ts";
import { Deeds } from "./reach.ts";
import { outlinesOfFile } from "./script_outline.ts";

const C = `
#include <sys/stream.h>
#include <kick.h>
struct unit { mblk_t *kept; int shut, counts[4]; };
static void start(q) queue_t *q; {
#ifdef M_DATA
  KICK(q);
#endif
}
static void (*actions[])() = { start };
void own(queue_t *q, mblk_t *mp) { start(q); ((struct unit *)q->q_ptr)->counts[1] = 1; }
void other(queue_t *q, mblk_t *mp) { queue_t *to = OTHERQ(q); start(to); qreply(q, mp); }
void table(queue_t *q, mblk_t *mp) { (*actions[0])(q); }
void looks(queue_t *q, mblk_t *mp) { if (DB_TYPE(mp) == M_IOCACK) putnext(q, mp); }
void answers(queue_t *q, mblk_t *mp) {
  struct unit *u = q->q_ptr;
  if (u->shut) return;
  DB_TYPE(u->kept) = M_IOCACK;
  qreply(q, u->kept);
}
`;

const TYPESCRIPT = `
import * as k from "qsafe";
import { kick as KICK } from "./kick.ts";
const start = (q: k.Queue): void => KICK(q);
const actions = { start };
function own(q, mp) { k.qenable(q); q.state.counts = 1; }
function other(q, mp) { const to = k.OTHERQ(q!); k.qenable(to); k.qreply(q, mp); }
function table(q, mp) { actions[mp.b_band](q); }
function looks(q, mp) { if (k.DB_TYPE(mp) === k.M_IOCACK) k.putnext(q, mp); }
function answers(q, mp) {
  if (q.state.shut) return;
  q.state.kept.b_datap.db_type = k.M_IOCACK;
  k.qreply(q, q.state.kept);
}
`;

function expectDeeds(outlines: readonly Outline[]) {
  const [own, other, table, looks, answers] = ["own", "other", "table", "looks", "answers"].map(
    (name) => {
      const deeds = new Deeds(Map.groupBy(outlines, (each) => each.name));
      deeds.call(name, [Origin.WriteQueue, Origin.None]);
      return deeds;
    },
  );
  const enables = (deeds: Deeds) =>
    [Origin.ReadQueue, Origin.WriteQueue].map((side) => deeds.uses(/^qenable$/, side));
  assert.deepEqual([own, other, table, looks].map(enables), [
    [false, true],
    [true, false],
    [true, true],
    [false, false],
  ]);
  assert.deepEqual([looks, answers].map((each) => each.uses(/^M_IOCACK$/)), [false, true]);
  assert.deepEqual([other, answers].map((each) => each.uses(/^qreply$/, Origin.Kept, 1)), [
    false,
    true,
  ]);
  assert.ok(own.writes.has("counts") && answers.reads.has("shut") && !answers.writes.has("shut"));
}

Deno.test("Deeds follows C through macros, tables and old-style definitions", async () => {
  const files = { "m.c": C, "inc/kick.h": "#define KICK(q) qenable(q)\n" };
  expectDeeds((await buildText(files, { includes: ["inc"] })).kernel!.outlines);
});

Deno.test("Deeds follows TypeScript through imports and tables", () => {
  const kick = `import { qenable } from "qsafe"; export function kick(q) { qenable(q); }`;
  expectDeeds(outlinesOfFile(`${writeFiles({ "m.ts": TYPESCRIPT, "kick.ts": kick })}/m.ts`));
});
