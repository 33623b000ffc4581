import { deepStrictEqual as equal, match } from "node:assert";
import * as q from "qsafe";
import { passInline, runInline } from "../props/testing.ts";
import { fails, text } from "../runtime/head/harness_test.ts";
import { FAULT_KINDS } from "../runtime/model/settings.ts";
import stock from "./examples/stock.ts";

const PLATFORMS = ["aix", "hpux", "solaris", "tru64"] as const;
const ints = (...values: number[]) => new Uint8Array(Int32Array.from(values).buffer);
const names = (...list: string[]) =>
  new TextEncoder().encode(list.map((name) => name.padEnd(9, "\0")).join(""));

/** Each way to a stream whose input is what was written: the descriptors to write and to read. */
const PATHS: Record<string, (sys: q.Sys) => Promise<number[]>> = {
  lo: async (sys) => Array(2).fill(await sys.open("/dev/lo")),
  sp: async (sys) => Array(2).fill(await sys.open("/dev/sp")),
  async "qmod and nullmod"(sys) {
    const fd = await sys.open("/dev/lo");
    for (const name of ["qmod", "nullmod"]) await sys.ioctl(fd, q.I_PUSH, name);
    return [fd, fd];
  },
  async loop(sys) {
    const ends = [await sys.open("/dev/loop0"), await sys.open("/dev/loop1")];
    await sys.ioctl(ends[0], q.I_STR, { command: q.LOOP_SET, data: ints(1) });
    return ends;
  },
  async tmx(sys) {
    const fd = await sys.open("/dev/tmx");
    await sys.ioctl(fd, q.I_LINK, await sys.open("/dev/lo"));
    return [fd, fd];
  },
  async pipemod(sys) {
    const ends = await sys.pipe();
    await sys.ioctl(ends[0], q.I_PUSH, "pipemod");
    return ends;
  },
};

/** Sends numbered messages until the band stays full, and returns how many went. */
async function fill(sys: q.Sys, fd: number, band: number) {
  let count = 0;
  for (; await sys.ioctl(fd, q.I_CANPUT, band); count++) {
    await sys.putpmsg(fd, new Uint8Array(1024).fill(count), null, band);
    await sys.settle();
    q.ASSERT(count < 100, "flow control stops the writer");
  }
  return count;
}

for (const [name, connect] of Object.entries(PATHS)) {
  Deno.test(`${name}: holds each band back, loses nothing, and flushes`, async () => {
    for (const platform of ["hpux", "solaris"] as const) {
      const { findings } = await runInline(async (sys) => {
        const [input, output] = await connect(sys);
        const counts = [await fill(sys, input, 0), await fill(sys, input, 1)];
        const received: number[][] = [[], []];
        for (let left = counts[0] + counts[1]; left > 0; left--) {
          const { control, band } = await sys.getpmsg(output);
          received[band].push(control![0]);
        }
        equal(received, counts.map((count) => [...Array(count).keys()]));
        if (name === "tmx") await sys.write(input, "stale");
        else await fill(sys, input, 0);
        await sys.settle();
        await sys.ioctl(output, q.I_FLUSH, q.FLUSHRW);
        await sys.settle();
        await sys.write(input, "fresh");
        equal(await sys.readText(output, 99), "fresh");
        await fails(q.EINVAL, sys.ioctl(input, q.I_STR, { command: 12345 }));
      }, { platform, schedules: 1 });
      equal(findings.map(({ message }) => message), []);
    }
  });
}

for (const platform of PLATFORMS) {
  Deno.test(`the stock scenario has no finding on ${platform}, under every fault`, async () => {
    const { findings } = await runInline(stock, { platform, faults: FAULT_KINDS, schedules: 25 });
    equal(findings.map(({ message }) => message), []);
  });
}

Deno.test("sp: a message takes one tick", async () => {
  await passInline(async (sys) => {
    const fd = await sys.open("/dev/sp");
    await sys.write(fd, "x");
    equal([await sys.readText(fd, 1), q.lbolt()], ["x", 1]);
  });
});

Deno.test("loop: joins once, and hangs the peer up after its data", async () => {
  await passInline(async (sys) => {
    const [a, b, c] = [
      await sys.open("/dev/loop"),
      await sys.open("/dev/loop"),
      await sys.open("/dev/loop"),
    ];
    await fails(q.ENXIO, sys.ioctl(a, q.LOOP_SET, 9));
    await fails(q.EINVAL, sys.ioctl(a, q.I_STR, { command: q.LOOP_SET }));
    await sys.ioctl(a, q.LOOP_SET, 1);
    await fails(q.EBUSY, sys.ioctl(c, q.LOOP_SET, 1));
    await sys.write(c, "nowhere");
    await fails(q.ENXIO, sys.read(c, 1));
    for (let count = 0; count < 2; count++) await sys.write(b, new Uint8Array(512));
    await sys.close(b);
    for (const size of [512, 512, 0]) equal((await sys.read(a, 512)).length, size);
    await fails(q.ENXIO, sys.write(a, "x"));
  }, { schedules: 20 });
});

Deno.test("tmx: routes each upper stream to its own link", async () => {
  await passInline(async (sys) => {
    const [control, user] = [await sys.open("/dev/tmx"), await sys.open("/dev/tmx")];
    const pipes = [await sys.pipe(), await sys.pipe()];
    const first = await sys.ioctl(control, q.I_LINK, pipes[0][0]);
    await sys.ioctl(control, q.I_LINK, pipes[1][0]);
    await fails(q.EINVAL, sys.ioctl(user, q.TMX_BIND, 99));
    await sys.ioctl(user, q.TMX_BIND, first);
    for (const [upper, [, far]] of [[user, pipes[0]], [control, pipes[1]]] as const) {
      await sys.write(upper, `from ${upper}`);
      equal(await sys.readText(far, 99), `from ${upper}`);
      await sys.write(far, `to ${upper}`);
      equal(await sys.readText(upper, 99), `to ${upper}`);
    }
    await sys.ioctl(control, q.I_UNLINK, first);
    await sys.write(user, "for nobody");
    equal(await sys.poll([{ fd: pipes[1][1], events: q.POLLIN }], 100), 0);
  });
});

Deno.test("clone: its minor is the major of the driver to clone", async () => {
  await passInline(async (sys) => {
    const [first, second] = [await sys.open("/dev/clone75"), await sys.open("/dev/clone75")];
    await sys.ioctl(first, q.I_PUSH, "qmod");
    equal(await sys.ioctl(second, q.I_LIST), ["lo"]);
    for (const path of ["/dev/clone", "/dev/clone72", "/dev/clone9"]) {
      await fails(q.ENXIO, sys.open(path));
    }
  });
});

function strapush(command: number, major: number, minor = 0, last = 0, ...modules: string[]) {
  const bytes = new Uint8Array(92);
  bytes.set(ints(command, major, minor, last, modules.length));
  bytes.set(names(...modules.slice(0, 8)), 20);
  return bytes;
}

Deno.test("sad: sets, reads and clears autopush entries", async () => {
  await passInline(async (sys) => {
    const fd = await sys.open("/dev/sad");
    const entry = strapush(q.SAP_RANGE, 75, 2, 4, "qmod", "nullmod");
    await sys.ioctl(fd, q.SAD_SAP, entry);
    equal(await sys.ioctl(await sys.open("/dev/lo3"), q.I_LIST), ["nullmod", "qmod", "lo"]);
    const query = strapush(0, 75, 3);
    equal((await sys.ioctl(fd, q.I_STR, { command: q.SAD_GAP, data: query })).data, entry);
    await sys.ioctl(fd, q.SAD_GAP, query);
    equal(query, entry);
    await sys.ioctl(fd, q.I_STR, { command: q.SAD_SAP, data: strapush(q.SAP_CLEAR, 75, 2) });
    await fails(q.ENODEV, sys.ioctl(fd, q.SAD_GAP, query));
    await sys.ioctl(fd, q.SAD_SAP, strapush(q.SAP_ALL, 75, 0, 0, "qmod"));
    equal(await sys.ioctl(await sys.open("/dev/lo900"), q.I_LOOK), "qmod");
  });
});

Deno.test("sad: each errno", async () => {
  await passInline(async (sys) => {
    const fd = await sys.open("/dev/sad");
    const set = (...args: Parameters<typeof strapush>) =>
      sys.ioctl(fd, q.SAD_SAP, strapush(...args));
    await set(q.SAP_RANGE, 75, 2, 4, "qmod");
    await fails(q.EINVAL, set(q.SAP_ONE, -1, 0, 0, "qmod"));
    await fails(q.EINVAL, set(9, 75, 0, 0, "qmod"));
    for (const list of [[], ["absent"], Array(9).fill("qmod")]) {
      await fails(q.EINVAL, set(q.SAP_ONE, 75, 0, 0, ...list));
    }
    await fails(q.EINVAL, set(q.SAP_ONE, 9, 0, 0, "qmod"));
    await fails(q.EEXIST, set(q.SAP_ONE, 75, 4, 0, "qmod"));
    await fails(q.EEXIST, set(q.SAP_ALL, 75, 0, 0, "qmod"));
    await fails(q.ERANGE, set(q.SAP_RANGE, 75, 6, 6, "qmod"));
    await fails(q.ERANGE, set(q.SAP_CLEAR, 75, 3));
    await fails(q.ENODEV, set(q.SAP_CLEAR, 75, 5));
    await fails(q.EINVAL, sys.ioctl(fd, q.SAD_GAP, strapush(0, -1)));
    await fails(q.EINVAL, sys.ioctl(fd, q.SAD_GAP, strapush(0, 9)));
    await fails(q.EFAULT, sys.ioctl(fd, q.SAD_GAP, 0));
    for (let minor = 1; minor < 32; minor++) await set(q.SAP_ONE, 115, minor, 0, "qmod");
    await fails(q.ENOSR, set(q.SAP_ONE, 115, 0, 0, "qmod"));
    await sys.setuid(1);
    await fails(q.EPERM, set(q.SAP_CLEAR, 75, 2));
  }, { schedules: 1 });
});

Deno.test("sad: SAD_VML tells whether every name is a module", async () => {
  await passInline(async (sys) => {
    const fd = await sys.open("/dev/sad");
    for (
      const [data, verdict] of [[names("qmod", "pipemod"), 0], [names("qmod", "lo"), 1]] as const
    ) {
      equal((await sys.ioctl(fd, q.I_STR, { command: q.SAD_VML, data })).value, verdict);
      const space = new q.UserSpace();
      equal(
        await sys.ioctl(fd, q.SAD_VML, space.place(ints(2, space.place(data).address))),
        verdict,
      );
    }
    await fails(q.EINVAL, sys.ioctl(fd, q.SAD_VML, ints(0, 0)));
  });
});

Deno.test("strlog: each logger gets what it has registered for", async () => {
  await passInline(async (sys) => {
    const open = () => sys.open("/dev/strlog", q.O_RDWR | q.O_NONBLOCK);
    const [errors, traces, writer] = [await open(), await open(), await open()];
    await sys.ioctl(errors, q.I_STR, { command: q.I_ERRLOG });
    await fails(q.ENXIO, sys.ioctl(writer, q.I_STR, { command: q.I_ERRLOG }));
    await fails(q.ENXIO, sys.ioctl(traces, q.I_STR, { command: q.I_TRCLOG }));
    const filter = new Uint8Array(Int16Array.of(7, -1, 2, 0).buffer);
    await sys.ioctl(traces, q.I_STR, { command: q.I_TRCLOG, data: filter });
    q.strlog(7, 1, 2, q.SL_TRACE, "traced");
    q.strlog(7, 1, 3, q.SL_TRACE, "too fine");
    q.strlog(8, 1, 0, q.SL_TRACE | q.SL_ERROR, "error");
    const control = new Uint8Array(q.LogCtl.size);
    control[q.LogCtl.offsetOf("flags")] = q.SL_ERROR;
    await sys.putmsg(writer, control, "written");
    await sys.settle();
    const entries = async (fd: number) => {
      const all = [];
      while ((await sys.ioctl(fd, q.I_NREAD)).messages > 0) {
        const { control, data } = await sys.getmsg(fd);
        all.push(`${control![q.LogCtl.offsetOf("seq_no")]} ${text(data)}`);
      }
      return all;
    };
    equal(await entries(errors), ["0 error\0", "1 written\0"]);
    equal([await entries(traces), await entries(writer)], [["0 traced\0"], []]);
    await sys.close(errors);
    await sys.ioctl(writer, q.I_STR, { command: q.I_ERRLOG });
  });
});

async function example(number: number) {
  return (await import(`./examples/strdb_example${number}.ts`)).default as q.Scenario;
}

Deno.test("debugger example 1 reads 512 of 1,024 bytes, from a queue at 0x103d", async () => {
  const { stdout } = await passInline(await example(1), { schedules: 20 });
  equal(stdout, "wrote 1024\nread 512\n");
  let head: q.Queue;
  const spy = q.module({ name: "spy", maxpsz: 256, open: (rq) => void (head = rq.q_next!) });
  await passInline(async (sys) => {
    const fd = await sys.open("/dev/lo0");
    await sys.ioctl(fd, q.I_PUSH, "spy");
    await sys.ioctl(fd, q.I_POP);
    const [wq, lo] = [q.WR(head), q.WR(head).q_next!];
    equal([head.q_flag, wq.q_flag], [0x1029, 0x102a]);
    await sys.write(fd, new Uint8Array(1024));
    await sys.settle();
    equal([head.q_flag, head.q_count, lo.q_flag, lo.q_count], [0x103d, 512, 0x1124, 512]);
  }, { modules: [spy], platform: "hpux", schedules: 20 });
});

Deno.test("debugger example 2 writes through its stale tail", async () => {
  const { findings } = await runInline(await example(2));
  match(findings[0].message, /sp_put\(\) writes msgb.b_next after the stream head freed it/);
});

Deno.test("debugger example 3 polls for no events while data waits", async () => {
  const { findings: [{ rule, message }] } = await runInline(await example(3));
  equal(rule, "hang");
  match(message, /process "get" .* polls for no events while data waits/);
});
