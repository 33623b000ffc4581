import assert from "node:assert/strict";
import { join } from "node:path";
import { TRACE_OPTIONS } from "../options/trace_option.ts";
import { inProject, qsafe } from "./testdata/qsafe.ts";

const race = inProject("modules/examples/sp_race.ts");

/** Reads a trace file, whose slices must nest on each track, as Perfetto demands. */
function readTrace(path) {
  const { traceEvents } = JSON.parse(Deno.readTextFileSync(path));
  const slices = traceEvents.filter(({ ph }) => ph === "X")
    .sort((a, b) => a.ts - b.ts || b.dur - a.dur);
  for (const track of Map.groupBy(slices, ({ tid }) => tid).values()) {
    const ends = [Infinity];
    for (const { name, ts, dur } of track) {
      while (ends.at(-1) <= ts) ends.pop();
      assert.ok(dur > 0 && ts + dur <= ends.at(-1), `${name} at ${ts} does not nest`);
      ends.push(ts + dur);
    }
  }
  return traceEvents;
}

Deno.test("--trace", async (t) => {
  const folder = Deno.makeTempDirSync();
  const traced = async (name, args) => {
    const path = join(folder, name, "trace.json");
    const result = await qsafe([...args, "--out", folder, "--trace", path]);
    return { ...result, events: readTrace(path) };
  };
  const flowOf = (events) => events.filter(({ ph }) => ph === "s" || ph === "f");
  const fuzzed = await traced("fuzz", ["fuzz", race, "--seed", "1", "--json"]);
  const [finding] = JSON.parse(fuzzed.stdout).findings;

  await t.step("with fuzz joins the two accesses of the failing schedule", () => {
    const sources = flowOf(fuzzed.events).map(({ ts, tid }) =>
      fuzzed.events.find((each) => each.ts === ts && each.tid === tid && each.args?.source)
        .args.source
    );
    assert.deepEqual(sources, finding.sites.slice(0, 2).map(({ file, line }) => `${file}:${line}`));
    assert.ok(fuzzed.events.some(({ name, cat }) => name === "spl 5" && cat === "spl"));
    assert.match(Deno.readTextFileSync(finding.timeline), /^<!DOCTYPE html>/);
  });

  await t.step("with replay gives the same schedule", async () => {
    const { events } = await traced("replay", ["replay", finding.replay]);
    const slices = (all) => all.filter(({ ph }) => ph === "X");
    assert.deepEqual(slices(events), slices(fuzzed.events));
  });

  for (const command of [["run"], ["run", "--parallel"], ["fuzz", "--schedules", "5"]]) {
    await t.step(`with ${command.join(" ")} writes a schedule that passes`, async () => {
      const { code, events } = await traced(command.join(""), [...command, race, "--qsafety=on"]);
      assert.equal(code, 0);
      assert.equal(events.filter(({ name }) => name === "tick (timeout)").length, 4);
      assert.ok(
        events.some(({ ph, name, args }) =>
          ph === "C" && name === "sp read queue" && args.bytes > 0
        ),
      );
      assert.deepEqual(flowOf(events), []);
    });
  }

  await t.step("refuses a path that it could not write, or that would replace an input", () => {
    const read = (path) => () => TRACE_OPTIONS.trace.read([path], "--trace");
    assert.throws(read("delay.c"), /name of an input/);
    assert.throws(read(finding.replay), /name of an input/);
    assert.throws(read(folder), /is a folder/);
    assert.throws(read(join(race, "deeper", "trace.json")), /is not a folder/);
  });
  Deno.removeSync(folder, { recursive: true });
});
