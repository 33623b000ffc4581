import { deepStrictEqual as same, equal, match, rejects } from "node:assert/strict";
import { ENOENT } from "../../../mod.ts";
import { buildText, runBuild, summaryOf } from "../../../props/c_testing.ts";

const solaris = await buildText({
  "trial.c": Deno.readTextFileSync(new URL("testdata/helpers_solaris.c", import.meta.url)),
});

const opener = (minor) => async (sys) => void await sys.open(`/dev/trial${minor}`);
const opening = async (minors, options) =>
  summaryOf(await runBuild(solaris, { schedules: 30, processes: minors.map(opener), ...options }));

for (
  const [minor, title, fault, faults] of [
    [0, "mod_hash_find_cb lets its callbacks overlap", /^data-race .* touch count/],
    [
      2,
      "mod_hash_insert may sleep, unless it has a reservation",
      /^illegal-sleep .* mod_hash_insert\(\)/,
    ],
    [4, "mod_hash_reserve_nosleep can fail", /^assertion /, ["alloc"]],
    [6, "kstat_delete panics under the kstat's own lock", /^lock-misuse .* ks_lock/],
    [8, "reallocb copies all the data, whatever the new size", /^bad-pointer .* out of bounds/],
    [10, "id_alloc waits until a number is freed", /^hang .* a number to be freed/],
    [
      12,
      "serializer_wait waits for the running call, even its own",
      /^deadlock .* serializer_wait/,
    ],
    [14, "crdup gives a copy that lasts until its last hold", /^use-after-free /],
    [16, "id_alloc may sleep, though there is room", /^illegal-sleep .* id_alloc\(\)/],
    [18, "crdup may sleep", /^illegal-sleep .* crdup\(\)/],
  ]
) {
  Deno.test(title, async () => {
    same(await opening([minor], { faults }), []);
    match((await opening([minor + 1], { faults })).join("\n"), fault);
  });
}

Deno.test("opens of one Solaris node take turns, and those of two nodes do not", async () => {
  same(await opening(["", "", ""]), []);
  same(await opening([22, 22, 22]), []);
  match((await opening([22, 23])).join(), /^data-race .* touch count/);
  match((await opening([22, ""])).join(), /^data-race .* touch count/);
});

Deno.test("a node with only an internal path name is hidden from users", async () => {
  async function user(sys) {
    await sys.open("/dev/trial20");
    await sys.setuid(100);
    await rejects(sys.open("/dev/trial20"), { errno: ENOENT });
    await sys.open("/dev/trial21");
  }
  same(summaryOf(await runBuild(solaris, { processes: [user] })), []);
});

const plain = await buildText({
  "plain.c": `#include <sys/stream.h>
    static void first_use(queue_t *q, mblk_t *mp) { putnext(q, mp); qenable(q); }
    extern int creatp();
    static int wput(queue_t *q, mblk_t *mp) {
      switch (*mp->b_rptr) {
      case 'c': creatp(); break;
      case 'k': kalloc(4); break;
      case 'p': streams_put(putnext, q, mp, q); return 0;
      case 't': timeout(qenable, NULL, 1); break;
      case 'f': first_use(q, mp); return 0;
      }
      freemsg(mp);
      return 0;
    }
    static struct module_info info = { 0, "plain", 0, INFPSZ, 512, 128 };
    static struct qinit side = { wput, NULL, NULL, NULL, NULL, &info };
    struct streamtab plaininfo = { &side, &side };`,
});

async function writing(text) {
  async function writer(sys) {
    await sys.write(await sys.open("/dev/plain"), text);
    await sys.sleepTicks(3);
  }
  return await runBuild(plain, { drivers: ["plain"], processes: [writer] });
}

Deno.test("a finding names the routine that C called, and keeps its key", async () => {
  const outcome = await writing("c");
  match(summaryOf(outcome)[0], /^illegal-sleep plain.c:6 wput\(\) calls creatp\(\)/);
  match(outcome.findings[0].key, /thread_create/);
  match(summaryOf(await writing("k"))[0], /calls kalloc\(\)/);
});

Deno.test("a kernel routine that is a callback is blamed on the line that handed it over", async () => {
  for (const [text, line] of [["p", 8], ["t", 9], ["f", 2]]) {
    equal((await writing(text)).findings[0].sites[0].line, line);
  }
});
