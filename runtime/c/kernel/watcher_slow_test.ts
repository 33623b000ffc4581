import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { runBuild, summaryOf } from "../../../props/c_testing.ts";
import { buildC } from "../build.ts";
import { blocksRun, probes, setComparing } from "../wasm/probes.ts";

const path = fileURLToPath(new URL("../testdata/watched.c", import.meta.url));
const build = await buildC([path], { platform: "solaris" });
const lines = Deno.readTextFileSync(path).split("\n");
const lineOf = (label) => lines.findIndex((line) => line.endsWith(`/* ${label} */`)) + 1;

function send(byte, options = {}, first = () => {}) {
  async function writer(sys) {
    first();
    await sys.write(await sys.open("/dev/watched"), byte);
    await sys.sleep(5);
  }
  return runBuild(build, {
    drivers: ["watched"],
    platform: "solaris",
    processes: [writer],
    ...options,
  });
}

/** The one finding of a case, which must be at a line. */
async function findingOf(byte, rule, label, options?) {
  const outcome = await send(byte, options);
  assert.equal(outcome.findings.length, 1, summaryOf(outcome).join("\n"));
  assert.match(summaryOf(outcome)[0], new RegExp(`^${rule} watched.c:${lineOf(label)} `));
  return outcome.findings[0];
}

async function passes(bytes) {
  for (const byte of bytes) assert.deepEqual([byte, ...summaryOf(await send(byte))], [byte]);
}

const callsOf = ({ stack }) => stack.map((call) => `${call.function}:${call.line}`);
const calls = (...pairs) => pairs.map(([name, label]) => `${name}:${lineOf(label)}`);

Deno.test("a traced site has all its callers, and any other the nearest", async () => {
  const traced = await findingOf("s", "use-after-free", "add");
  const stack = calls(["add", "add"], ["count", "count"], ["stacks", "counting"], [
    "wput",
    "stacks",
  ]);
  assert.deepEqual(callsOf(traced.sites[0]), stack);
  assert.deepEqual(
    callsOf(traced.sites[1]),
    calls(["drop", "drop"], ["stacks", "dropping"], ["wput", "stacks"]),
  );
  const untraced = await findingOf("s", "use-after-free", "add", { schedules: 1 });
  assert.deepEqual([untraced.key, callsOf(untraced.sites[0])], [traced.key, stack.slice(0, 2)]);
});

Deno.test("recursion does not lengthen a stack", async () => {
  const { sites } = await findingOf("r", "use-after-free", "descend");
  assert.deepEqual(callsOf(sites[0]), calls(["descend", "descend"], ["descend", "descend"]));
});

Deno.test("what *p leads to is named, in an allocation and in a global", async () => {
  assert.match(
    (await findingOf("s", "use-after-free", "add")).message,
    /reads unit.totals.messages /,
  );
  assert.ok(Object.values((await send("g")).trace.names).includes("all.messages"));
});

Deno.test("a leak names the line at which the last pointer goes", async () => {
  const cases = {
    e: "early return",
    v: "variable overwritten",
    f: "field overwritten",
    h: "drop freed",
  };
  for (const [byte, text] of Object.entries(cases)) {
    const [label, word] = text.split(" ");
    assert.match((await findingOf(byte, "leak", label)).sites[0].label, new RegExp(word));
  }
});

Deno.test("a leak also names the function that its last holder relied on", async () => {
  const { line, label } = (await findingOf("d", "leak", "relies")).sites[1];
  assert.deepEqual([line, label], [lineOf("early"), "lose_early() was the last to be given it"]);
});

Deno.test("leaks from two helpers of one routine are two findings, traced or not", async () => {
  const keysOf = async (options?) => (await send("2", options)).findings.map(({ key }) => key);
  assert.equal((await keysOf()).length, 2);
  assert.deepEqual(await keysOf({ schedules: 1 }), await keysOf());
});

Deno.test("a pointer that was never set is named as such", async () => {
  for (const [byte, label] of [["u", "pointer"], ["U", "message"]]) {
    assert.match((await findingOf(byte, "bad-pointer", label)).message, /never set/);
  }
});

Deno.test("uninitialised: unset bytes are followed into a message", async () => {
  const cases = {
    p: /Bytes 1 to 3 of the 8 .* local variable/,
    b: /Byte 1 of the 3 .* allocb/,
    k: /Bytes 0 to 4 of the 5 .* allocator/,
  };
  for (const [byte, note] of Object.entries(cases)) {
    assert.match((await findingOf(byte, "uninitialised", "unset")).notes[0], note);
  }
  await passes("PBKEO");
});

Deno.test("misaligned: words and structures trap, but not packed members or bytes", async () => {
  await findingOf("w", "misaligned", "word");
  await findingOf("a", "misaligned", "array");
  await findingOf("c", "misaligned", "copy");
  await passes("W");
});

Deno.test("a write past the end of a local variable is caught, even by one byte", async () => {
  await findingOf("x", "bad-pointer", "overrun");
  await passes("X");
});

Deno.test("an argument or a lock in a frame that has returned is named as such", async () => {
  const argument = await findingOf("t", "use-after-free", "tick");
  assert.match(argument.message, /its argument in the stack frame of lend\(\), which has returned/);
  assert.match(
    (await findingOf("l", "use-after-free", "lock")).message,
    /a lock in the stack frame/,
  );
  await passes("TL");
});

Deno.test("livelock: the outermost loop that never ends is named, and long work passes", async () => {
  await findingOf("n", "livelock", "endless");
  await findingOf("q", "livelock", "silent");
  await passes("NC");
});

Deno.test("the probes tell which lines ran, and what was compared", async () => {
  const { blocks, tests, sites } = build.kernel;
  const ran = (label) =>
    blocks.some((block, index) =>
      blocksRun()[index] && block.lines.some((site) => sites[site].line === lineOf(label))
    );
  await send("7");
  assert.deepEqual([ran("digit"), ran("stacks")], [true, false]);
  const seen = [];
  probes.compare = (test, left, right) => {
    const { block, kind, mask } = tests[test];
    seen.push([sites[blocks[block].guard].line, kind, mask, left, right]);
  };
  await send("z", { schedules: 1 }, () => setComparing(true));
  assert.deepEqual([ran("digit"), seen], [false, []]);
  // It takes effect from the next run.
  await send("z", { schedules: 2 }, () => setComparing(true));
  assert.deepEqual(seen, [
    [lineOf("switch"), "switch", undefined, 0x7a, 0],
    [lineOf("mask"), "equal", 0xf0, 0x7a, 0x30],
  ]);
});
