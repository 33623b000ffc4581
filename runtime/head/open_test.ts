import { deepStrictEqual as equal } from "node:assert";
import * as q from "../../mod.ts";
import { passInline } from "../../props/testing.ts";
import { fails, onProbe } from "./harness_test.ts";

/** A driver and a module that note their opens and closes. */
function diarists(refusal = () => 0) {
  const calls: string[] = [];
  const entries = (name: string): q.Declaration<null> => ({
    name,
    open(_rq, device, flag, sflag) {
      if (sflag === q.CLONEOPEN) device.minor = 40;
      calls.push(`open ${name} minor ${device.minor} flag ${flag} sflag ${sflag}`);
      return refusal();
    },
    close: () => void calls.push(`close ${name}`),
  });
  return { calls, modules: [q.driver(entries("drv")), q.module(entries("mod"))] };
}

Deno.test("open: first, again and clone, and only the last close closes", async () => {
  const { calls, modules } = diarists();
  await passInline(async (sys) => {
    const first = await sys.open("/dev/drv");
    await sys.ioctl(first, q.I_PUSH, "mod");
    const second = await sys.open("/dev/drv40", q.O_RDONLY | q.O_NDELAY);
    const copy = await sys.dup(second);
    equal([first, second, copy], [3, 4, 5]);
    for (const fd of [first, second]) await sys.close(fd);
    calls.push("last");
    await sys.close(copy);
    await fails(q.EBADF, sys.close(copy));
    await sys.open("/dev/drv7");
  }, { modules });
  equal(calls, [
    "open drv minor 40 flag 3 sflag 2",
    "open mod minor 40 flag 3 sflag 1",
    "open mod minor 40 flag 0 sflag 1",
    "open drv minor 40 flag 5 sflag 0",
    "last",
    "close mod",
    "close drv",
    "open drv minor 7 flag 3 sflag 0",
    "close drv",
  ]);
});

Deno.test("open: a refusal is the errno, and calls no close", async () => {
  let errno = q.EBUSY;
  const { calls, modules } = diarists(() => errno);
  await passInline(async (sys) => {
    await fails(q.EBUSY, sys.open("/dev/drv0"));
    errno = 0;
    const fd = await sys.open("/dev/drv0");
    errno = q.EACCES;
    await fails(q.EACCES, sys.open("/dev/drv0"));
    equal(calls.filter((call) => call.startsWith("close")), []);
    equal(await sys.ioctl(fd, q.I_LIST), ["drv"]);
  }, { modules });
});

onProbe("open: ENOENT, ENXIO, EINVAL and EMFILE", async (sys, fd) => {
  for (const path of ["/dev/absent", "/dev/qmod", "lo"]) await fails(q.ENOENT, sys.open(path));
  await fails(q.ENXIO, sys.open("/dev/lo65536"));
  await fails(q.EINVAL, sys.open("/dev/lo", 3));
  while (await sys.dup(fd) < 62);
  await fails(q.EMFILE, sys.pipe());
  await sys.dup(fd);
  await fails(q.EMFILE, sys.open("/dev/lo"));
  await fails(q.EMFILE, sys.dup(fd));
});

onProbe("fcntl, dup and isastream", async (sys, fd) => {
  const copy = await sys.fcntl(fd, q.F_DUPFD, 20);
  await sys.fcntl(fd, q.F_SETFL, q.O_NONBLOCK);
  equal([copy, await sys.fcntl(copy, q.F_GETFL)], [20, q.O_RDWR | q.O_NONBLOCK]);
  await fails(q.EINVAL, sys.fcntl(fd, 99));
  await fails(q.EINVAL, sys.fcntl(fd, q.F_DUPFD, 64));
  await fails(q.EBADF, sys.dup(9));
  equal([await sys.isastream(fd), await sys.isastream(1)], [true, false]);
  await fails(q.EBADF, sys.isastream(9));
});

const DRAINS: [string, (sys: q.Sys, fd: number) => Promise<unknown>, number][] = [
  ["15 s for each member", () => Promise.resolve(), 3000],
  ["as long as I_SETCLTIME says", (sys, fd) => sys.ioctl(fd, q.I_SETCLTIME, 500), 100],
  ["not at all for a time of 0", (sys, fd) => sys.ioctl(fd, q.I_SETCLTIME, 0), 0],
  ["not at all when non-blocking", (sys, fd) => sys.fcntl(fd, q.F_SETFL, q.O_NDELAY), 0],
  ["until a signal", (sys) => sys.alarm(2), 200],
];
for (const [how, prepare, ticks] of DRAINS) {
  onProbe(`close: waits for a stuck stream ${how}`, async (sys, fd, probe) => {
    probe.holds = true;
    await sys.ioctl(fd, q.I_PUSH, "qmod");
    for (let count = 0; count < 2; count++) await sys.write(fd, new Uint8Array(512));
    await prepare(sys, fd);
    await sys.close(fd);
    equal(q.lbolt(), ticks);
  });
}

Deno.test("close: what was written goes all the way down first", async () => {
  await passInline(async (sys) => {
    const [near, far] = await sys.pipe();
    for (const name of ["qmod", "qmod"]) await sys.ioctl(near, q.I_PUSH, name);
    for (const letter of "abc") await sys.write(near, letter);
    await sys.close(near);
    equal([await sys.readText(far, 9), await sys.readText(far, 9)], ["abc", ""]);
  }, { schedules: 50 });
});

Deno.test("opens, pushes, pops and closes take turns, even when they sleep", async () => {
  let inside = 0;
  const dawdle = async () => {
    equal(++inside, 1);
    await q.delay(1);
    inside--;
  };
  const slow = { name: "slow", open: dawdle, close: dawdle };
  const churn = async (sys: q.Sys) => {
    const fd = await sys.open("/dev/slow0");
    await sys.ioctl(fd, q.I_PUSH, "slow");
    await sys.write(fd, "x");
    await sys.ioctl(fd, q.I_POP);
    await sys.close(fd);
  };
  const modules = [q.driver(slow), q.module(slow)];
  await passInline(q.scenario({ modules, processes: [churn, churn, churn] }), { schedules: 50 });
});

Deno.test("autopush: in order, at first open only, and all or nothing", async () => {
  let opens = 0;
  const { calls, modules } = diarists(() => ++opens === 6 ? q.EIO : 0);
  await passInline(async (sys) => {
    const entry = { major: q.majorOf("drv"), minor: 2, lastMinor: 3, modules: ["mod", "qmod"] };
    equal(q.setAutopush({ command: q.SAP_RANGE, ...entry }), 0);
    await sys.open("/dev/drv2");
    equal(await sys.ioctl(await sys.open("/dev/drv2"), q.I_LIST), ["qmod", "mod", "drv"]);
    await fails(q.ENXIO, sys.open("/dev/drv3"));
    equal(calls.at(-1), "close drv");
    equal(await sys.ioctl(await sys.open("/dev/drv4"), q.I_LIST), ["drv"]);
  }, { modules });
});

Deno.test("the last close is ordered after the calls of everyone who closed before", async () => {
  const Unit = q.struct("tally", { written: q.i32 });
  const tally = q.driver({
    name: "tally",
    flags: q.D_MP,
    state: Unit,
    open: (rq) => q.qprocson(rq),
    close(rq) {
      equal(rq.state.written, 1);
      q.qprocsoff(rq);
    },
    write: {
      put(wq, mp) {
        wq.state.written++;
        q.freemsg(mp);
      },
    },
  });
  await passInline(q.scenario({
    modules: [tally],
    setup: (sys) => sys.open("/dev/tally"),
    processes: [async (sys, fd) => void await sys.write(fd, "x"), (sys) => sys.sleep(1)],
  }));
});
