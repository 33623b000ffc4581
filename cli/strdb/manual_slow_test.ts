/** The three debugging sessions of HP's STREAMS/UX manual, key for key. */
import { Queue } from "../../runtime/model/structs.ts";
import { deepEqual, equal, match, notEqual } from "node:assert/strict";
import { join } from "node:path";
import { decodeCore } from "../core/core_file.ts";
import { execute, QSAFE_ARGS, ROOT, Scratch } from "../testing.ts";
import { addressIn, depthOf, field, typed } from "./testing.ts";

const POP = "\x10";
const HEAD = { q_minpsz: "0", q_maxpsz: "-1", q_bandp: "0x0", q_nband: "0", q_link: "0x0" };
const HEAD_READ = { ...HEAD, q_next: "0x0", q_hiwat: "0x200", q_lowat: "0x100" };
const HEAD_WRITE = {
  ...HEAD,
  q_first: "0x0",
  q_count: "0",
  q_flag: "0x102a",
  q_hiwat: "0x2800",
  q_lowat: "0x400",
};
const FULL = "QREADR QFULL QWANTR QWANTW QUSE QSYNCH";

/** Runs an example until it hangs. The function types more keys at its core, and returns the screen. */
async function session(file, ...options) {
  using scratch = new Scratch();
  const args = [
    ...QSAFE_ARGS,
    "run",
    join(ROOT, "modules/examples", file),
    "--core",
    "core",
    "--seed",
    "1",
    ...options,
  ];
  const { stderr } = await execute(Deno.execPath(), args, {
    cwd: scratch.path,
    env: { QSAFE_STOP: "1" },
  });
  match(stderr, /^error\[hang\]/m);
  const core = decodeCore(Deno.readFileSync(join(scratch.path, "core")), file);
  let keys = "";
  return (more) => typed(core, keys += more);
}

function expect(screen, depth, fields, flags) {
  equal(depthOf(screen), depth);
  deepEqual(
    Object.fromEntries(Object.keys(fields).map((name) => [name, field(screen, name)])),
    fields,
  );
  if (flags) equal(screen.match(/\bQ[A-Z]+/g).join(" "), flags);
  return screen;
}

/** The opening of every session: find the stream, and show its head. */
async function findStream(type, driver, major) {
  match(await type(""), /^No current structure +S:0\n/);
  match(await type(":S\r"), /^la 'name' /m);
  const active = await type(`la  ${driver}\r`);
  match(
    active,
    new RegExp(
      `^stack empty +S:0\n\n${driver} MAJOR = ${major}\nACTIVE Minor 0x000000 Stream head RQ = 0x\\w{8}\n\n-- Hit any key`,
    ),
  );
  const head = await type(`\rqh ${driver} 0\r`);
  equal(Number(addressIn(head)), Number(field(active, "RQ")));
  equal(field(head, "q_other") - addressIn(head), Queue.size);
  return head;
}

const length = (message) => field(message, "b_wptr") - field(message, "b_rptr");

async function followExample1(type) {
  const head = expect(await findStream(type, "lo", 75), 1, {
    ...HEAD_READ,
    q_count: "512",
    q_flag: "0x103d",
  }, FULL);
  const headWrite = expect(await type("o"), 2, HEAD_WRITE, "QNOENB QWANTR QUSE QSYNCH");
  const lo = {
    q_count: "512",
    q_flag: "0x1124",
    q_maxpsz: "256",
    q_hiwat: "0x200",
    q_lowat: "0x100",
    q_next: "0x0",
  };
  expect(await type("n"), 3, lo, "QFULL QUSE QOLD QSYNCH");
  equal(await type(POP), headWrite);
  equal(await type(POP), head);
  const block = { b_cont: "0x0", b_band: "0", b_pad1: "00", b_flag: "0x0", b_pad2: "0" };
  const first = expect(await type("m"), 2, {
    ...block,
    b_prev: "0x0",
    b_next: field(head, "q_last"),
  });
  const second = expect(await type("n"), 3, {
    ...block,
    b_next: "0x0",
    b_prev: field(head, "q_first"),
  });
  const held = [await type(`${POP}${POP}onm`), await type("n")];
  deepEqual([first, second, ...held].map(length), [256, 256, 256, 256]);
}

Deno.test("example 1, flow control and fragmentation", async () => {
  await followExample1(await session("strdb_example1.ts"));
});

Deno.test("example 1, with the program in C", async () => {
  await followExample1(
    await session("c/fragments.c", "-DSTOP", "--platform", "hpux", "--cpus", "1"),
  );
});

Deno.test("example 2, a driver that strands its messages", async () => {
  const type = await session("strdb_example2.ts");
  const idle = { ...HEAD_READ, q_first: "0x0", q_count: "0", q_flag: "0x1029" };
  expect(await findStream(type, "sp", 115), 1, idle, "QREADR QWANTR QUSE QSYNCH");
  expect(await type("o"), 2, HEAD_WRITE, "QNOENB QWANTR QUSE QSYNCH");
  const sp = {
    q_first: "0x0",
    q_count: "0",
    q_maxpsz: "256",
    q_hiwat: "0x8000",
    q_lowat: "0x4000",
    q_nband: "1",
  };
  expect(await type("n"), 3, { ...sp, q_flag: "0x1128" }, "QWANTR QUSE QOLD QSYNCH");
  const rq = expect(
    await type("o"),
    4,
    { ...sp, q_flag: "0x1129" },
    "QREADR QWANTR QUSE QOLD QSYNCH",
  );

  const dump = await type(`:b ${field(rq, "q_ptr")}\r`);
  equal(dump.match(/^0x\w{8} : /gm).length, 16);
  const [state, queue, first, last] = dump.split(" ").slice(2, 6);
  deepEqual([state, parseInt(queue, 16), first], ["00000001", Number(addressIn(rq)), "00000000"]);
  notEqual(last, "00000000");
  match(
    await type(" :x ?\r"),
    /^known data structure descriptions\.\.\.\nstreamtab\nmsgb\n[^]*Hit any key/,
  );

  const tail = expect(await type(` :x msgb 0x${last}\r`), 5, { b_prev: "0x0" });
  equal(length(tail), 0x2ac);
  const data = (number) =>
    new RegExp(
      `Message data at .*\n\n.* : 00000000 00000000 0000000${number} 00000000 .*\n.*\\.{8}[a-z]{8}\n[^]*Type c`,
    );
  match(expect(await type("m"), 6, {}), data(5));
  equal(await type(`x${POP}`), tail);
  equal(addressIn(expect(await type("n"), 6, {})), field(tail, "b_next"));
  match(expect(await type("m"), 7, {}), data(6));
});

Deno.test("example 3, a reader that polls for nothing", async () => {
  const head = await findStream(await session("strdb_example3.ts"), "lo", 75);
  expect(head, 1, {
    ...HEAD_READ,
    q_count: "769",
    q_flag: "0x103d",
    q_last: field(head, "q_first"),
  }, FULL);
});
