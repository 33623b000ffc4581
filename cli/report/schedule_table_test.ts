import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { prepareJob } from "../../props/job/job.ts";
import { runCampaign } from "../../props/campaign/campaign.ts";
import { runInline } from "../../props/testing.ts";
import { KernelEvent } from "../../runtime/model/events.ts";
import { Context } from "../../runtime/model/kernel_structs.ts";
import { inlineFailure, logOf } from "../timeline/testdata/traces.ts";
import { scheduleTable, TABLE_WIDTH } from "./schedule_table.ts";
import * as faults from "../timeline/testdata/faults.ts";

const paint = new Proxy({}, { get: () => (text) => text });
const path = (name) => fileURLToPath(new URL(name, import.meta.url));
const tableOf = ({ trace, finding }) => scheduleTable(trace, finding, paint);

/** The rows of a table, without their spacing or line numbers. */
function rowsOf(failure) {
  return tableOf(failure).slice(1).map((row) =>
    row.replace(/:\d+$/, "").replace(/ +/g, " ").trim()
  );
}
const markedOf = (failure) => rowsOf(failure).filter((row) => row.startsWith(">"));

async function searched(options, rule) {
  const job = await prepareJob({ ...options, files: options.files.map(path) });
  const { failures } = await runCampaign(job, { seed: 1, schedules: 2000 });
  return failures.find(({ finding }) => finding.rule === rule);
}

Deno.test("scheduleTable() marks both sides of a race, each under its CPU and at its line", async () => {
  const failure = await searched({ files: ["../../modules/examples/sp_race.ts"] }, "qsafety");
  const [heading, ...rows] = tableOf(failure);
  const marked = rows.filter((row) => row.startsWith(">") && !row.includes("timeout(tick)"));
  assert.deepEqual(
    marked.map((row) => Number(row.match(/sp_race\.ts:(\d+)$/)[1])).sort(),
    failure.finding.sites.filter(({ label }) => !label.includes("armed")).map(({ line }) => line)
      .sort(),
  );
  for (const row of marked) {
    assert.match(row, /(wput|tick \(timeout\)) +(read|write) \w+\.\w+/);
    assert.ok(heading.startsWith("CPU", row.search(/\w/)), row);
  }
  assert.ok(rows.some((row) => /wput +splstr\(\)/.test(row)));
  assert.ok(rows.some((row) => /^> +wput +timeout\(tick\)/.test(row)));
  assert.ok(failure.finding.sites.some(({ label }) => label === "tick() was armed here"));
  assert.ok(rows.length <= 20);
});

Deno.test("scheduleTable() names the lock and the callback of a deadlock in C", async () => {
  const failure = await searched({
    files: ["../timeline/testdata/idle_user.ts", "../../modules/examples/c/idle.c"],
    defines: ["CANCEL_UNDER_LOCK"],
  }, "deadlock");
  // The search may meet the deadlock, or foresee it from a schedule that got through.
  const [callback, holder, cancel, ...others] = markedOf(failure).sort();
  assert.match(callback, /^> expire \(timeout\) (waits for |mutex_enter\()idle\.lock/);
  assert.equal(holder, "> idle_close mutex_enter(idle.lock) idle.c");
  assert.match(cancel, /^> idle_close (waits for expire to return|untimeout\(expire\)) idle\.c/);
  assert.deepEqual(others, []);
  assert.ok(tableOf(failure).every((row) => row.length <= TABLE_WIDTH));
});

Deno.test("scheduleTable() shows who holds and who waits in a deadlock", async () => {
  const failure = await searched({
    files: ["../timeline/testdata/deadlock.ts"],
    cpus: 1,
    allow: ["lock-interrupt", "callout-after-close"],
  }, "deadlock");
  const [holds, waits] = markedOf(failure);
  assert.match(holds, /^> wput simple_lock\(unit\.lock/);
  assert.match(waits, /^> tick \(timeout\) waits for unit\.lock/);
});

Deno.test("scheduleTable() shows what the module did before a hang", async () => {
  assert.deepEqual(rowsOf(await inlineFailure(faults.hang, "hang")).slice(-4), [
    "wput starts",
    "wput freemsg() faults.ts",
    "user read() faults.ts",
    "> user sleeps in read() faults.ts",
  ]);
});

Deno.test("scheduleTable() shows one turn of a livelock", async () => {
  const rows = rowsOf(await inlineFailure(faults.livelock, "livelock"));
  assert.deepEqual(rows.slice(-5), [
    "> wsrv starts",
    "> wsrv getq(M_DATA) faults.ts",
    "> wsrv putbq(M_DATA) faults.ts",
    "> wsrv qenable() faults.ts",
    "... and so on, without end",
  ]);
  assert.ok(rows.length <= 10);
});

Deno.test("scheduleTable() shows a late callback's arming, the close, and the fault", async () => {
  const rows = rowsOf(await inlineFailure(faults.late, "callout-after-close"));
  const armed = rows.indexOf("> wput timeout(expire) faults.ts");
  assert.ok(armed >= 0 && armed < rows.indexOf("user close() faults.ts"), rows.join("\n"));
  assert.equal(rows.at(-1), "> expire (timeout) error[callout-after-close] faults.ts");
});

Deno.test("scheduleTable() marks the free of the block that was used, not a later one", async () => {
  const failure = await inlineFailure(faults.staleBlock, "use-after-free");
  const rows = rowsOf(failure);
  const freed = rows.indexOf("> wput free 8 bytes faults.ts");
  assert.ok(freed >= 0, rows.join("\n"));
  assert.equal(rows.slice(0, freed).filter((row) => row.includes("kmem_free")).length, 1);
});

Deno.test("scheduleTable() marks both takings of a lock that one line takes twice", () => {
  const site = { file: "/m.c", line: 5 };
  const take = [{ kind: KernelEvent.Enter, context: Context.Put, routine: 1 }, {
    kind: KernelEvent.Call,
    symbol: 2,
    site: 3,
  }];
  const trace = logOf([...take, ...take, {
    kind: KernelEvent.Complaint,
    symbol: 4,
  }], {
    routines: { 1: { name: "put", stock: false } },
    symbols: { 2: "mutex_enter", 3: JSON.stringify([site.file, site.line]), 4: "lock-misuse" },
  });
  const finding = { rule: "lock-misuse", severity: "error", sites: [site, site], events: [4] };
  assert.deepEqual(rowsOf({ trace, finding }), [
    "put starts",
    "> put mutex_enter() m.c",
    "put starts",
    "put mutex_enter() m.c",
    "> put error[lock-misuse] m.c",
  ]);
});

Deno.test("scheduleTable() keeps many CPUs and long names narrow, and control characters out", () => {
  const name = `\x1b[2J\n${"long".repeat(30)}`;
  const cpus = [0, 1, 2, 3];
  const trace = logOf(
    cpus.flatMap((cpu) => [
      { kind: KernelEvent.Enter, cpu, task: cpu + 1, context: Context.Put, routine: 1 },
      { kind: KernelEvent.Write, cpu, task: cpu + 1, address: 64 },
    ]),
    { routines: { 1: { name, stock: false } }, names: { 64: name } },
  );
  const finding = { rule: "data-race", sites: [], events: [1, 3, 5, 7] };
  const lines = tableOf({ trace, finding });
  assert.match(lines[0], /^ {2}CPU 0 +CPU 1 +CPU 2 +CPU 3$/);
  assert.equal(lines.length, 9);
  for (const line of lines) assert.ok(line.length <= TABLE_WIDTH && !/\p{Cc}/u.test(line), line);
});

Deno.test("scheduleTable() is empty when the finding's events were not kept", async () => {
  const { trace } = await runInline((sys) => sys.sleep(1));
  const finding = { rule: "data-race", sites: [], events: [3, 4] };
  assert.deepEqual(tableOf({ trace: { ...trace, first: 1000 }, finding }), []);
});
