import assert from "node:assert/strict";
import { cDefinitions, namesReached, scriptDefinitions } from "./reach.ts";

const C = `
#define KICK(q) qenable(q)
static void start();
static int (*actions[2])() = { start, 0 };
static void
start(q, mp)
  queue_t *q;
  void (*mp)();
{
#if defined(FORGET)
  enableok(q);
#else
  KICK(q);
#endif
}
static int wput(queue_t *q) { if (q) { (*actions[0])(q); } }
static int rput(queue_t *q) { putnext(q); }
`;

Deno.test("namesReached follows C through tables, old-style definitions and macros", () => {
  const reaches = (name: string, ...defines: string[]) =>
    namesReached(name, cDefinitions(C, new Set(defines))).has("qenable");
  assert.deepEqual([reaches("wput"), reaches("rput"), reaches("wput", "FORGET")], [
    true,
    false,
    false,
  ]);
});

Deno.test("namesReached follows TypeScript functions, and not the module that lists them", () => {
  const definitions = scriptDefinitions(`
const kick = (q: Queue): void => qenable(q);
function start(q: Queue): void { kick(q); }
const gate = module({ write: { service: start } });
`);
  assert.ok(namesReached("start(q)", definitions).has("qenable"));
  assert.ok(!namesReached("const gate = q.state", definitions).has("qenable"));
});
