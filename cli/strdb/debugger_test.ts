import { deepEqual, doesNotMatch, equal, match } from "node:assert/strict";
import {
  driver,
  freemsg,
  I_LINK,
  I_PLINK,
  I_PUSH,
  Lock,
  scenario,
  simple_lock,
  simple_unlock,
  STR_MPSAFE,
  struct,
  timeout,
} from "qsafe";
import { Scratch } from "../testing.ts";
import { STRUCTURES } from "./structures.ts";
import { addressIn, depthOf, field, inlineCore, open } from "./testing.ts";
import hoard from "./testdata/hoard.ts";

const core = await inlineCore(hoard);
const HEAD = [":S", "qh hoard 47"];
const DRIVER = [...HEAD, "o", "n"];

/** A copy of the core with one word changed. */
function poked(address, value) {
  const copy = structuredClone(core);
  const { start, bytes } = copy.segments.find((each) =>
    address >= each.start && address < each.start + each.bytes.length
  );
  new DataView(bytes.buffer, bytes.byteOffset).setUint32(address - start, value, true);
  return copy;
}

Deno.test("subsystem mode lists what is installed and open", async () => {
  const strdb = open(core);
  match(await strdb(":S"), /^qh 'name' 'minor' +- /m);
  equal(await strdb("h"), await strdb("?"));
  match(await strdb("v"), /^STREAMS Version based on Release V 4\.0$/m);
  match(await strdb("s m"), /^List of MODULES\n\n(\w+\n)*qmod\n/);
  match(await strdb("s d"), /^List of DRIVERS\n[^]*^lo MAJOR = 75\n[^]*^hoard MAJOR = \d+$/m);
  match(
    await strdb("la hoard"),
    /^stack empty +S:0\n\nhoard MAJOR = \d+\nACTIVE Minor 0x000002 .*\nACTIVE Minor 0x00002f Stream head RQ = 0x[\da-f]{8}\n\n$/,
  );
  equal(await strdb("lm hoard 0x2f"), "STREAM Head\nDriver hoard\n\n");
  match(await strdb("q"), /^No current structure +S:0/);
});

Deno.test("lm lists pushed modules from the top, and qc writes each pair's counts", async () => {
  using scratch = new Scratch();
  const strdb = open(
    await inlineCore(async (sys) => {
      const fd = await sys.open("/dev/lo3");
      for (const name of ["qmod", "nullmod"]) await sys.ioctl(fd, I_PUSH, name);
      await sys.write(fd, "12345");
      await sys.pause();
    }),
  );
  equal(await strdb(":S", "lm lo 3"), "STREAM Head\nnullmod\nqmod\nDriver lo\n\n");
  await strdb(`qc lo "${scratch.path}/my stat"`);
  const pair = (count) => `WQ = A, WQ_count = 0, RQ = A, RQ_count = ${count}\n`;
  equal(
    scratch.read("my stat").replace(/0x\w+/g, "A"),
    `MINOR = 3\n${[5, 0, 0, 0].map(pair).join("")}`,
  );
});

Deno.test("the CPUs, locks, callouts, syncqs and processes are listed as the failure left them", async () => {
  const strdb = open(core);
  match(await strdb(":cpus"), /^0 +7 +wput\(\) +process "writer" +running$/m);
  match(await strdb(":locks"), /^vault\.lock +0x\w+ +simple +wput\(\) on CPU 0 +hoard\.ts:\d+$/m);
  match(
    await strdb(":callouts"),
    /^\d+ +timeout +audit\(\) +0x\w+ +due at tick 150 +hoard\.ts:\d+$/m,
  );
  const syncqs = await strdb(":syncqs");
  match(
    syncqs,
    /^queue pair of hoard +0x\w+ +wput\(\) on CPU 0 +put msgb 0x\w+ for hoard read queue/m,
  );
  match(syncqs, /^queue pair of hoard +0x\w+ +free$/m);
  match(
    await strdb(":procs"),
    /asleep +pause\(\) +a signal \(hoard\.ts:\d+\)\n2 +writer +running +putmsg\(\) > wput\(\)$/m,
  );
  match(await strdb(":S", "d"), /for hoard read queue 0x\w+ +deferred$/m);
  match(await strdb("why"), /^error\[assertion\]/m);
});

Deno.test("a deadlock shows the interrupt, what it interrupted, and who waits for the lock", async () => {
  const Gate = struct("gate", { lock: Lock });
  function tick(gate) {
    simple_lock(gate.lock);
    simple_unlock(gate.lock);
  }
  const put = (q, mp) => (timeout(tick, q.state, 1), tick(q.state), freemsg(mp));
  const gated = driver({
    name: "gated",
    flags: STR_MPSAFE,
    state: Gate,
    callbacks: { tick },
    write: { put },
  });
  const test = async (sys) => {
    await sys.write(await sys.open("/dev/gated"), "x");
    await sys.settle();
  };
  const processSet = scenario({ modules: [gated], processes: { test } });
  const strdb = open(
    await inlineCore(processSet, {
      schedules: 200,
      allow: ["lock-interrupt", "callout-after-close", "use-after-free"],
    }),
  );
  match(
    await strdb(":cpus"),
    /^0 +\d +tick\(\) +timeout 1 +waits for gate\.lock.*\n +wput\(\) +process "test" +interrupted$/m,
  );
  match(await strdb(":locks"), /^gate(\.lock)? .* wput\(\) on CPU 0 +tick\(\) on CPU 0$/m);
});

Deno.test("every navigation key follows its field", async () => {
  const band = [...DRIVER, "b"];
  const routes = [
    [DRIVER, "i", "q_qinfo", "qinit"],
    [DRIVER, "m", "q_first", "msgb"],
    [DRIVER, "z", "q_last", "msgb"],
    [DRIVER, "b", "q_bandp", "qband"],
    [DRIVER, "o", "q_other", "queue"],
    [[...HEAD, "o"], "n", "q_next", "queue"],
    [[...DRIVER, "i"], "i", "qi_minfo", "module_info"],
    [[...DRIVER, "m"], "n", "b_next", "msgb"],
    [[...DRIVER, "z"], "p", "b_prev", "msgb"],
    [[...DRIVER, "m"], "d", "b_datap", "datab"],
    [band, "f", "qb_first", "msgb"],
    [band, "l", "qb_last", "msgb"],
  ];
  for (const [path, key, name, structure] of routes) {
    const strdb = open(core);
    const address = field(await strdb(...path), name);
    match(await strdb("?"), new RegExp(`^'${key}' = ${name} \\(${structure}\\)$`, "m"));
    match(await strdb(key), new RegExp(`^struct ${structure} ${address} `));
  }
  const empty = [[DRIVER, "l", "q_link"], [band, "n", "qb_next"], [
    [...DRIVER, "i"],
    "s",
    "qi_mstat",
  ], [[...DRIVER, "m"], "c", "b_cont"]];
  for (const [path, key, name] of empty) {
    equal(await open(core)(...path, key), `${name} is NULL\n\n`);
  }
  match(await open(core)(...DRIVER, "m", "d", "d"), /^struct a__datab /);
  match(await open(core)(...DRIVER, "i"), /^qi_putp = 0x\w+ \(wput\)$/m);
  match(await open(core)(...DRIVER, "i", "i"), /^mi_idname = 0x\w+ \(hoard\)$/m);
});

Deno.test(":x formats each structure that the manual lists, and nothing that is the kernel's alone", async () => {
  const strdb = open(core);
  const address = addressIn(await strdb(...DRIVER));
  deepEqual((await strdb(":x ?")).split("\n").slice(1, 17), [...STRUCTURES.keys()]);
  for (const name of STRUCTURES.keys()) {
    match(
      await strdb(`:x ${name} ${address}`),
      new RegExp(`^struct ${name} ${address} .*\n.*\n\\w+ = `),
    );
  }
  const names = (await strdb(`:x msgb ${address}`)).match(/\w+(?= = )/g).join(" ");
  equal(names, "b_next b_prev b_cont b_rptr b_wptr b_datap b_band b_pad1 b_flag b_pad2");
});

Deno.test("private state and globals are shown by field name, and their pointers followed", async () => {
  const strdb = open(core);
  const vault = await strdb(...DRIVER, "p");
  const names = ["counts.kept", "counts.debt", "bands[0]", "bands[1]", "busy", "wild"];
  deepEqual(names.map((name) => field(vault, name)), ["3", "-3", "2", "1", "true", "0xdeadbeef"]);
  const keyOf = (name) => new RegExp(`^${name} = .* '(.)'`, "m").exec(vault)[1];
  match(await strdb(keyOf("wild")), /^Cannot read 0xdeadbeef/);
  match(await strdb(keyOf("newest")), /^\(M_DATA, 6 bytes\)$/m);
  match(await strdb(`:x vault ${addressIn(vault)}`), /^counts\.kept = 3$/m);
  match(await strdb(":x ??"), /^vault$/m);
  match(await strdb(":globals"), /^totals +0x\w+ +4$/m);
  equal(field(await strdb(":x totals"), "bytes"), "537");
  match(await strdb(...HEAD, "p"), /^struct stdata [^]*^minor = 47$/m);
});

Deno.test("M_DATA reads as bytes in order, :b as words, and :o switches either", async () => {
  const strdb = open(core);
  const data = await strdb(...DRIVER, "m", "n", "m");
  match(data, /^struct msgb 0x\w+ +Message data at 0x[\da-f]{8} +S:6\n\n/);
  match(data, /^0x[\da-f]{8} : 61626364 65666768 696a6b6c 6d6e6f70 \| abcdefghijklmnop$/m);
  match(data, / : 73747576 7778797a {19}\| stuvwxyz\n\n$/);
  equal(await strdb("c"), "");
  match(await strdb(":o"), / : 64636261 .* \| abcdefghijklmnop$/m);
  const queue = await strdb(...DRIVER);
  const words = ["q_qinfo", "q_first", "q_last", "q_next"].map((name) =>
    field(queue, name).slice(2).padStart(8, "0")
  );
  const dump = await strdb(`:b ${addressIn(queue)}`);
  match(dump, new RegExp(`^0x\\w{8} : ${words.join(" ")} \\| .{16}\n`));
  equal(dump.trim().split("\n").length, 16);
  match(await strdb(":o"), new RegExp(`^0x\\w{8} : ${words[0].match(/../g).reverse().join("")} `));
  match(await strdb(`:b ${addressIn(queue)} 6`), /^0x\w{8} : \w{8} \w{4} +\| .{6}\n\n$/);
});

Deno.test("the stack pops, transposes, returns to marks, and can be turned off", async () => {
  const strdb = open(core);
  const place = (screen) => [addressIn(screen), depthOf(screen)];
  const head = addressIn(await strdb(...HEAD, ":m"));
  const queue = addressIn(await strdb("o", "n", ":m"));
  const first = addressIn(await strdb("m"));
  const second = addressIn(await strdb("n"));
  deepEqual(place(await strdb("m", "^P")), [second, 5]);
  deepEqual(place(await strdb("^T")), [first, 5]);
  deepEqual(place(await strdb("^P")), [second, 4]);
  deepEqual(place(await strdb("^U")), [queue, 3]);
  deepEqual(place(await strdb("^R", "^L", "^U")), [head, 1]);
  match(await strdb("^U"), /no mark/);
  deepEqual(place(await strdb(":u")), [head, undefined]);
  deepEqual(place(await strdb("o", "n", ":s")), [queue, 1]);
  match(await strdb("^P"), /^No current structure +S:0/);
  equal(await strdb("^P"), "The stack is empty\n\n");
});

Deno.test(":l logs commands and their output, ^K adds the screen, and an old log is kept", async () => {
  using scratch = new Scratch({ log: "earlier\n" });
  const strdb = open(core);
  match(await strdb("^K"), /No log is open/);
  const queue = await strdb(`:l ${scratch.path}/log o`, ...HEAD);
  await strdb("^K", `:l ${scratch.path}/log c`, "o");
  match(scratch.read("log"), /^earlier\n/);
  equal(
    scratch.read("log").split("qh hoard 47\n")[1],
    `${queue}^K\n${queue}:l ${scratch.path}/log c\n`,
  );
});

Deno.test("a bad command gets its reason, and leaves the session as it was", async () => {
  using scratch = new Scratch();
  const strdb = open(core);
  const before = await strdb(...HEAD);
  const refusals = [
    [":qh horde 47", /no driver named "horde"/],
    [":qh hoard 9", /No stream is open on minor 9/],
    [":qh hoard", /^Usage: qh/],
    [":lm hoard -1", /not a minor number/],
    [":x msgb 0", /Cannot read a msgb at 0x0/],
    [":x queue 0xfffffffe", /not memory in use/],
    [":x queue 0x100000000", /32-bit/],
    [":x msbg 4", /Did you mean msgb\?/],
    [":b 0x10", /not memory in use/],
    [":b totals 99999999", /A dump is of/],
    [":lcoks", /Did you mean locks\?/],
    [":constructor", /Unknown command/],
    ["y", /leads nowhere/],
    [">", /Only a replay/],
    [`:l ${scratch.path}/no/log o`, /Cannot write/],
    [`:qc hoard ${scratch.path}`, /Cannot write/],
  ];
  for (const [command, reason] of refusals) match(await strdb(command), reason);
  equal(await strdb("^L"), before);
});

Deno.test("wild and crossed pointers in a message are reported, not followed", async () => {
  const message = await open(core)(...DRIVER, "m");
  const at = Number(addressIn(message));
  match(
    await open(poked(at, 0x7ffffff0))(...DRIVER, "m", "n"),
    /^Cannot read a msgb at 0x7ffffff0/,
  );
  match(await open(poked(at + 16, 8))(...DRIVER, "m", "m"), /b_wptr is below b_rptr/);
  match(await open(poked(at + 16, 0xffffffff))(...DRIVER, "m", "m"), /only \d+ of its \d+ bytes/);
});

Deno.test("names and data never reach the output as control characters", async () => {
  const strdb = open(core);
  const outputs = [
    await strdb("^L"),
    await strdb(":procs"),
    await strdb(...DRIVER, "z", "m"),
    await strdb(":\x1b[2J\u202e"),
  ];
  for (const output of outputs) doesNotMatch(output, /[^\P{Cc}\n]|\u202e/u);
  match(outputs[0], /no \\x1b\[2J protocol/);
  match(outputs[1], /\\x1b\]0;owned\\x07<b>/);
  match(outputs[2], /\| \.\[31mred\.\.\.$/m);
});

Deno.test("ll and lp list the streams under a multiplexor, newest first, and la the ends of pipes", async () => {
  const strdb = open(
    await inlineCore(async (sys) => {
      const [upper, gone] = [await sys.open("/dev/tmx0"), await sys.open("/dev/tmx1")];
      for (const minor of [0, 1, 2]) {
        await sys.ioctl(upper, I_LINK, await sys.open(`/dev/lo${minor}`));
      }
      await sys.ioctl(gone, I_PLINK, await sys.open("/dev/sp7"));
      await sys.close(gone);
      await sys.ioctl((await sys.pipe())[0], I_PUSH, "nullmod");
      await sys.pause();
    }),
  );
  const links = [2, 1, 0].map((minor) => `lo MAJOR = 75 minor = ${minor}\n`).join("");
  equal(await strdb(":S", "ll tmx 0"), `${links}\n`);
  equal(await strdb("lp tmx 1"), "sp MAJOR = 115 minor = 7\n\n");
  equal(await strdb("ll lo 1"), "Nothing is linked there\n\n");
  equal((await strdb("la pipe")).match(/ACTIVE/g).length, 2);
  deepEqual([await strdb("lm pipe 0"), await strdb("lm pipe 1")].sort(), [
    "STREAM Head\n\n",
    "STREAM Head\nnullmod\n\n",
  ]);
});
