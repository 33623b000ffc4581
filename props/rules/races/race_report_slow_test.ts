import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import * as k from "qsafe";
import { buildText, runBuild } from "../../c_testing.ts";
import { prepareJob } from "../../job/job.ts";
import { runCampaign } from "../../campaign/campaign.ts";
import { runInline } from "../../testing.ts";
import { findingsOf, twins, writes } from "../testing.ts";

const State = k.struct("unit", { count: k.i32 });
type Q = k.Queue<k.ViewOf<typeof State>>;

function tick(q: Q) {
  q.state.count = 0;
}

function ticking(declaration: Partial<k.Declaration<k.ViewOf<typeof State>>>, inPerimeter = false) {
  return k.module({
    name: "m",
    state: State,
    callbacks: { tick },
    write: {
      put(q: Q, mp) {
        if (inPerimeter) k.qtimeout(q, tick, q, 1);
        else k.timeout(tick, q, 1);
        q.state.count++;
        k.putnext(q, mp);
      },
    },
    ...declaration,
  });
}

twins(
  "on AIX the cure is the flag",
  ["qsafety", /tick\(\) and wput\(\) both touch unit.count[^]*STR_QSAFETY/],
  (faulty) =>
    ticking({ flags: k.STR_MPSAFE | (faulty ? 0 : k.STR_QSAFETY), level: k.SQLVL_QUEUEPAIR }),
  writes(1),
);

twins(
  "on Solaris the cure is qtimeout",
  ["qsafety", /arm it with qtimeout/],
  (faulty) => ticking({ flags: k.D_MP | k.D_MTQPAIR }, !faulty),
  writes(1),
);

Deno.test("qsafety: racy() marks a race as deliberate", async () => {
  const put = (q: Q, mp: k.Message) => {
    k.timeout(tick, q, 1);
    k.racy(() => q.state.count++);
    k.putnext(q, mp);
  };
  assert.deepEqual(
    await findingsOf(ticking({ flags: k.STR_MPSAFE, write: { put } }), writes(1)),
    [],
  );
});

Deno.test("data-race: the cure names a level that is wide enough", async () => {
  const files = [fileURLToPath(new URL("../testdata/counting.ts", import.meta.url))];
  const findingsAt = async (sync: number) => {
    const verdict = await runCampaign(await prepareJob({ files, sync }), {
      seed: 1,
      schedules: 20,
      keepGoing: true,
    });
    return verdict.failures.map(({ finding }) =>
      `${finding.rule}: ${finding.message}\n${finding.help}`
    );
  };
  for (const level of [k.SQLVL_QUEUE, k.SQLVL_QUEUEPAIR]) {
    assert.match(
      (await findingsAt(level)).join("\n"),
      /^data-race.*totals.count.*\n.*SQLVL_MODULE or wider/m,
    );
  }
  assert.deepEqual(await findingsAt(k.SQLVL_MODULE), []);
});

Deno.test("a race with a callback that outlived close is callout-after-close, and its twin is none", async () => {
  const line = k.shared("line", { ticks: k.i32, timer: k.i32 });
  const tick = () => void line.ticks++;
  const driverThat = (cancels: boolean) =>
    k.driver({
      name: "late",
      callbacks: { tick },
      open: () => void (line.timer = k.timeout(tick, 0, 5)),
      close() {
        line.ticks = 0;
        if (cancels) k.untimeout(line.timer);
      },
    });
  const use = async (sys: k.Sys) => await sys.close(await sys.open("/dev/late"));
  const { findings } = await runInline(use, { modules: [driverThat(false)] });
  const errors = findings.filter(({ severity }) => severity === "error");
  assert.deepEqual(errors.map(({ rule }) => rule), ["callout-after-close"]);
  assert.match(errors[0].help!, /cancel it in close/);
  assert.deepEqual((await runInline(use, { modules: [driverThat(true)] })).findings, []);
});

Deno.test("two opens that store to a global get a warning, and an error if they read it too", async () => {
  const build = await buildText({
    "m.c": `#include <sys/stream.h>
static int mechanism, opens;
static int m_open(queue_t *q, dev_t *d, int f, int s, cred_t *c) {
  mechanism = 7;
  opens++;
  return 0;
}
static int m_close(queue_t *q, int f, cred_t *c) { return 0; }
static struct module_info info = { 1, "m", 0, INFPSZ, 512, 128 };
static struct qinit side = { putnext, 0, m_open, m_close, 0, &info };
struct streamtab m_tab = { &side, &side };`,
  }, { platform: "solaris" });
  const push = async (sys: k.Sys) => await sys.ioctl(await sys.open("/dev/lo"), k.I_PUSH, "m");
  const { findings } = await runBuild(build, {
    processes: [push, push],
    sync: k.SQLVL_QUEUEPAIR,
    platform: "solaris",
  });
  assert.deepEqual(
    findings.filter(({ harm }) => harm).map((
      { severity, harm, sites },
    ) => [severity, harm, sites[0].line]),
    [["warning", "repeated store", 4], ["error", "lost update", 5]],
  );
});
