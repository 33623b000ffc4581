import assert from "node:assert/strict";
import * as q from "qsafe";
import type { Message, Observation, Queue } from "qsafe";
import { bootRig } from "./testing.ts";

const AIX = { name: "m", flags: q.STR_MPSAFE, level: q.SQLVL_QUEUEPAIR };
const State = q.struct("state", { bound: q.bool, seen: q.i32 });
const text = (bytes: Uint8Array) => new TextDecoder().decode(bytes);

/** Queues data both ways, and loses the message for which `loses` holds. */
function relay(loses: (seen: number) => boolean = () => false) {
  const service = (queue: Queue) => {
    for (let mp = q.getq(queue); mp !== null; mp = q.getq(queue)) {
      if (!q.bcanputnext(queue, mp.b_band)) return void q.putbq(queue, mp);
      if (q.DB_TYPE(mp) === q.M_DATA && loses(++queue.state.seen)) q.freemsg(mp);
      else q.putnext(queue, mp);
    }
  };
  return q.module({ ...AIX, state: State, read: { service }, write: { service } });
}

function isDelivered({ down, up, steady }: Observation) {
  if (!steady) return;
  for (const { sent, arrived } of [down, up]) {
    const ordinary = (packets: q.Packet[]) =>
      packets.filter(({ type, band }) => type !== q.M_PCPROTO && band === 0);
    assert.deepEqual(ordinary(arrived), ordinary(sent));
  }
}

Deno.test("an invariant on traffic holds of a module that delivers everything in order", async () => {
  const rig = await bootRig([relay(), q.checks({ invariants: { isDelivered } })]);
  const { errors, coverage } = await rig.search(300);
  assert.deepEqual(errors, []);
  assert.ok(coverage.steady! >= 10);
});

Deno.test("an invariant on traffic finds a lost message, and names its own line", async () => {
  const lossy = relay((seen) => seen === 2);
  const rig = await bootRig([lossy, q.checks({ invariants: { isDelivered } })]);
  const { errors: [error] } = await rig.search(300);
  assert.equal(error.rule, "assertion");
  assert.match(error.message, /^the invariant "isDelivered" fails for m: /);
  assert.match(error.sites[0].file, /checks_test\.ts$/);
});

Deno.test("an invariant on state fails by returning false", async () => {
  const invariants = { few: ({ q }: Observation) => q.state.seen < 3 };
  const { errors } = await (await bootRig([relay(), q.checks({ invariants })])).search(100);
  assert.deepEqual(errors.map(({ message }) => message), ['the invariant "few" fails for m']);
});

Deno.test("an invariant that calls a utility is told that it may not", async () => {
  const invariants = { empty: (seen: Observation) => q.qsize(seen.q) === 0 };
  const { errors } = await (await bootRig([relay(), q.checks({ invariants })])).search(50);
  assert.match(errors[0].message, /qsize\(\) can be called only from/);
});

Deno.test("a user's ioctls and messages arrive as given, and can be all that is sent", async () => {
  const seen = new Set<string>();
  const note = (way: string) => (queue: Queue, mp: Message) => {
    const type = q.DB_TYPE(mp);
    if (q.datamsg(type) && type !== q.M_DELAY) seen.add(`${way} ${text(q.readBytes(mp))}`);
    if (type === q.M_IOCTL && q.IocBlk.at(mp.b_rptr).ioc_cmd === 77) {
      seen.add(`ioctl ${text(q.readBytes(mp.b_cont!))}`);
    }
    if (q.datamsg(type)) q.freemsg(mp);
    else q.putnext(queue, mp);
  };
  const rig = await bootRig([
    q.module({ ...AIX, write: { put: note("down") }, read: { put: note("up") } }),
    q.checks({
      ioctls: [{ command: 77, data: "arg" }],
      down: [{ control: "BIND", data: "x" }],
      up: [{ data: (fc) => fc.constantFrom("ACK", "NAK") }],
      onlyMine: true,
      guess: false,
    }),
  ]);
  const { errors, coverage } = await rig.search(100);
  assert.deepEqual(errors, []);
  assert.deepEqual([...seen].sort(), ["down BIND", "ioctl arg", "up ACK", "up NAK"]);
  assert.deepEqual(coverage.ioctls, [77]);
});

Deno.test("prepare runs after each open, and reaches code that nothing else would", async () => {
  const put = (wq: Queue, mp: Message) => {
    const isBind = q.DB_TYPE(mp) === q.M_PROTO && text(q.readBytes(mp)) === "bind";
    q.ASSERT(!wq.state.bound || q.DB_TYPE(mp) !== q.M_DATA, "data on a bound stream");
    wq.state.bound ||= isBind;
    q.putnext(wq, mp);
  };
  const make = () => q.module({ ...AIX, state: State, write: { put } });
  assert.deepEqual((await (await bootRig([make()])).search(30)).errors, []);
  const prepare = (sys: q.Sys, fd: number) => sys.putmsg(fd, "bind", null);
  const { errors } = await (await bootRig([make(), q.checks({ prepare })])).search(30);
  assert.match(errors[0].message, /data on a bound stream/);
});

Deno.test("checks() names what is wrong with its argument", () => {
  const refuses = (given: unknown, message: RegExp) =>
    assert.throws(() => q.checks(given as q.ChecksDeclaration), { name: "InputError", message });
  refuses(undefined, /must be an object/);
  refuses({ ioctl: [] }, /"ioctl" in its argument is not one of ioctls/);
  refuses({ ioctls: [{ command: "x" }] }, /whole number/);
  refuses({ ioctls: {} }, /must be lists/);
  refuses({ up: [{ band: 256 }] }, /0 to 255/);
  refuses({ invariants: { a: true } }, /must be a function/);
});
