import { deepStrictEqual as equal } from "node:assert";
import * as q from "../../mod.ts";
import { exhaustMemory, fails, onProbe, text } from "./harness_test.ts";

const COMMANDS = Object.entries(q).filter(([name]) => name.startsWith("I_"))
  .map(([, command]) => command as number);

onProbe(
  "ioctl: every command fails on a linked stream, and after M_ERROR",
  async (sys, fd, probe) => {
    const lower = await sys.open("/dev/lo");
    await sys.ioctl(await sys.open("/dev/tmx"), q.I_LINK, lower);
    probe.send(q.M_ERROR, [q.EPROTO]);
    for (const command of COMMANDS) {
      await fails(q.EINVAL, sys.ioctl(lower, command, 0));
      await fails(q.EPROTO, sys.ioctl(fd, command, 0));
    }
    await fails(q.EBADF, sys.ioctl(9, q.I_POP));
    await fails(q.ENOTTY, sys.ioctl(0, q.I_POP));
  },
);

onProbe("ioctl: a bad pointer is EFAULT", async (sys, fd) => {
  for (const command of [q.I_PUSH, q.I_FIND, q.I_STR, q.I_PEEK, q.I_FDINSERT, q.I_FLUSHBAND]) {
    await fails(q.EFAULT, sys.ioctl(fd, command, 0));
  }
});

onProbe("ioctl: a hangup fails those that go downstream, and no others", async (sys, fd, probe) => {
  await sys.ioctl(fd, q.I_PUSH, "nullmod");
  probe.send(q.M_HANGUP);
  const calls: [number, unknown?][] = [
    [q.I_PUSH, "qmod"],
    [q.I_POP],
    [q.I_FLUSH, q.FLUSHR],
    [q.I_FLUSHBAND, { band: 1, sides: q.FLUSHR }],
    [q.I_STR, { command: 1 }],
    [q.I_LINK, fd],
    [q.I_PLINK, fd],
    [q.I_UNLINK, 1],
    [q.I_PUNLINK, 1],
    [q.I_RECVFD],
    [q.I_SENDFD, fd],
    [q.I_FDINSERT, { control: "four", fd, offset: 0 }],
    [0x1234],
  ];
  for (const [command, argument] of calls) await fails(q.ENXIO, sys.ioctl(fd, command, argument));
  equal(await sys.ioctl(fd, q.I_LOOK), "nullmod");
});

onProbe("ioctl: those that need memory fail when it is spent", async (sys, fd, probe) => {
  const [mux, spare] = [await sys.open("/dev/tmx"), await sys.open("/dev/lo")];
  const id = await sys.ioctl(mux, q.I_LINK, await sys.open("/dev/lo"));
  const [end] = await sys.pipe();
  probe.send(q.M_DATA, "x");
  const crumb = q.allocb(0, q.BPRI_HI)!;
  const giveBack = exhaustMemory();
  await fails(q.ENOSR, sys.ioctl(fd, q.I_FLUSH, q.FLUSHR));
  await fails(q.ENOSR, sys.ioctl(fd, q.I_FLUSHBAND, { band: 0, sides: q.FLUSHR }));
  await fails(q.ENOSR, sys.ioctl(fd, q.I_STR, { command: 1 }));
  await fails(q.ENOSR, sys.ioctl(fd, q.I_PEEK));
  await fails(q.ENOSR, sys.ioctl(mux, q.I_UNLINK, id));
  await fails(q.EAGAIN, sys.ioctl(mux, q.I_LINK, spare));
  await fails(q.EAGAIN, sys.ioctl(fd, q.I_SETSIG, q.S_INPUT));
  await fails(q.EAGAIN, sys.ioctl(fd, q.I_LIST));
  await fails(q.EAGAIN, sys.ioctl(end, q.I_SENDFD, fd));
  q.freeb(crumb);
  for (const command of [q.I_LINK, q.I_PLINK]) await fails(q.ENOSR, sys.ioctl(mux, command, spare));
  giveBack();
});

const shy = q.module({ name: "shy", open: () => q.EBUSY });

onProbe("I_PUSH, I_POP, I_LOOK, I_FIND and I_LIST", async (sys, fd) => {
  await fails(q.EINVAL, sys.ioctl(fd, q.I_POP));
  await fails(q.EINVAL, sys.ioctl(fd, q.I_LOOK));
  for (const name of ["absent", "lo"]) await fails(q.EINVAL, sys.ioctl(fd, q.I_PUSH, name));
  await fails(q.ENXIO, sys.ioctl(fd, q.I_PUSH, "shy"));
  for (const name of ["qmod", "nullmod"]) equal(await sys.ioctl(fd, q.I_PUSH, name), 0);
  equal(await sys.ioctl(fd, q.I_LIST), ["nullmod", "qmod", "probe"]);
  equal(await sys.ioctl(fd, q.I_LIST, 1), ["nullmod"]);
  await fails(q.EINVAL, sys.ioctl(fd, q.I_LIST, 0));
  equal(await sys.ioctl(fd, q.I_POP), 0);
  equal(await sys.ioctl(fd, q.I_LOOK), "qmod");
  equal([await sys.ioctl(fd, q.I_FIND, "qmod"), await sys.ioctl(fd, q.I_FIND, "nullmod")], [1, 0]);
  await fails(q.EINVAL, sys.ioctl(fd, q.I_FIND, "absent"));
}, { modules: [shy] });

for (const [platform, limit] of [["aix", 8], ["solaris", 9], ["hpux", 16]] as const) {
  onProbe(`I_PUSH: ${platform} allows ${limit} modules`, async (sys, fd) => {
    for (let count = 0; count < limit; count++) await sys.ioctl(fd, q.I_PUSH, "nullmod");
    await fails(q.EINVAL, sys.ioctl(fd, q.I_PUSH, "nullmod"));
  }, { platform });
}

onProbe("I_ANCHOR: popping past it needs privilege", async (sys, fd) => {
  for (const name of ["qmod", "qmod"]) await sys.ioctl(fd, q.I_PUSH, name);
  await sys.ioctl(fd, q.I_ANCHOR);
  await sys.ioctl(fd, q.I_POP);
  await sys.ioctl(fd, q.I_ANCHOR);
  await sys.setuid(100);
  await sys.ioctl(fd, q.I_PUSH, "nullmod");
  await sys.ioctl(fd, q.I_POP);
  await fails(q.EPERM, sys.ioctl(fd, q.I_POP));
  await fails(q.EINVAL, sys.ioctl((await sys.pipe())[0], q.I_ANCHOR));
});

onProbe("I_FLUSH and I_FLUSHBAND", async (sys, fd, probe) => {
  for (const band of [0, 1, 2]) probe.send(q.M_DATA, "x", { band });
  await sys.ioctl(fd, q.I_FLUSH, q.FLUSHW);
  await sys.ioctl(fd, q.I_FLUSHBAND, { band: 1, sides: q.FLUSHR });
  equal((await sys.ioctl(fd, q.I_NREAD)).messages, 2);
  await sys.ioctl(fd, q.I_FLUSH, q.FLUSHRW);
  equal((await sys.ioctl(fd, q.I_NREAD)).messages, 0);
  equal(probe.seen.map(({ blocks }) => blocks[0]), [[2], [5, 1], [3]]);
  for (const sides of [0, 4]) {
    await fails(q.EINVAL, sys.ioctl(fd, q.I_FLUSH, sides));
    await fails(q.EINVAL, sys.ioctl(fd, q.I_FLUSHBAND, { band: 1, sides }));
  }
});

onProbe("I_NREAD, I_PEEK, I_CKBAND and I_GETBAND take nothing", async (sys, fd, probe) => {
  equal(await sys.ioctl(fd, q.I_NREAD), { messages: 0, bytes: 0 });
  equal(await sys.ioctl(fd, q.I_PEEK), null);
  await fails(q.ENODATA, sys.ioctl(fd, q.I_GETBAND));
  probe.send(q.M_DATA, "later");
  probe.send(q.M_PROTO, "control", { data: "abc", band: 4 });
  const copy = (await sys.ioctl(fd, q.I_PEEK, { control: 3 }))!;
  equal([text(copy.control), text(copy.data), copy.flags], ["con", "abc", 0]);
  equal(await sys.ioctl(fd, q.I_PEEK, { flags: q.RS_HIPRI }), null);
  await fails(q.EINVAL, sys.ioctl(fd, q.I_PEEK, { flags: 2 }));
  equal(await sys.ioctl(fd, q.I_NREAD), { messages: 2, bytes: 3 });
  equal(await sys.ioctl(fd, q.I_GETBAND), 4);
  for (const [band, has] of [[0, 1], [3, 0], [4, 1]]) {
    equal(await sys.ioctl(fd, q.I_CKBAND, band), has);
  }
  await fails(q.EINVAL, sys.ioctl(fd, q.I_CKBAND, 256));
  probe.send(q.M_PCPROTO, "urgent");
  equal((await sys.ioctl(fd, q.I_PEEK, { flags: q.RS_HIPRI }))!.flags, q.RS_HIPRI);
});

onProbe("I_ATMARK", async (sys, fd, probe) => {
  for (const flag of [0, q.MSGMARK, q.MSGMARK]) probe.send(q.M_DATA, "x", { flag });
  for (const expected of [[0, 0], [1, 0], [1, 1], [0, 0]]) {
    const any = await sys.ioctl(fd, q.I_ATMARK, q.ANYMARK);
    equal([any, await sys.ioctl(fd, q.I_ATMARK, q.LASTMARK)], expected);
    if ((await sys.ioctl(fd, q.I_NREAD)).messages > 0) await sys.getmsg(fd);
  }
  for (const which of [0, 4]) await fails(q.EINVAL, sys.ioctl(fd, q.I_ATMARK, which));
});

onProbe("I_CANPUT", async (sys, fd, probe) => {
  probe.holds = true;
  await sys.putpmsg(fd, null, new Uint8Array(512), 2);
  for (const [band, can] of [[0, 1], [2, 0], [3, 1]]) {
    equal(await sys.ioctl(fd, q.I_CANPUT, band), can);
  }
  await fails(q.EINVAL, sys.ioctl(fd, q.I_CANPUT, -1));
});

onProbe("the ioctls that set and get an option", async (sys, fd) => {
  const options: [number, number, number, number, number, number[]][] = [
    [q.I_SRDOPT, q.I_GRDOPT, q.RPROTNORM, q.RMSGN, q.RMSGN | q.RPROTNORM, [3, 0xc, 0x40]],
    [q.I_SWROPT, q.I_GWROPT, q.SNDZERO, q.SNDPIPE, q.SNDPIPE, [4]],
    [q.I_SERROPT, q.I_GERROPT, 5, q.RERRNONPERSIST, q.RERRNONPERSIST | q.WERRNORM, [3, 12, 16]],
    [q.I_SETCLTIME, q.I_GETCLTIME, 15_000, 250, 250, [-1, 0.5]],
  ];
  for (const [set, get, initial, value, result, invalid] of options) {
    equal(await sys.ioctl(fd, get), initial);
    equal(await sys.ioctl(fd, set, value), 0);
    for (const each of invalid) await fails(q.EINVAL, sys.ioctl(fd, set, each));
    equal(await sys.ioctl(fd, get), result);
  }
});

onProbe("I_SETSIG and I_GETSIG", async (sys, fd) => {
  await fails(q.EINVAL, sys.ioctl(fd, q.I_GETSIG));
  for (const mask of [0, 0x400, q.S_BANDURG]) {
    await fails(q.EINVAL, sys.ioctl(fd, q.I_SETSIG, mask));
  }
  await sys.ioctl(fd, q.I_SETSIG, q.S_INPUT | q.S_HANGUP);
  equal(await sys.ioctl(fd, q.I_GETSIG), q.S_INPUT | q.S_HANGUP);
  await sys.ioctl(fd, q.I_SETSIG, 0);
  await fails(q.EINVAL, sys.ioctl(fd, q.I_GETSIG));
});

onProbe("I_FDINSERT", async (sys, fd, probe) => {
  const insert = (request: Partial<q.FdInsert>) =>
    sys.ioctl(fd, q.I_FDINSERT, { control: new Uint8Array(8), fd, offset: 4, ...request });
  await insert({ data: "d" });
  const [{ type, blocks: [control, data] }] = probe.seen;
  equal([type, data], [q.M_PROTO, [100]]);
  equal([...new Int32Array(Uint8Array.from(control).buffer)], [0, probe.rq.addr]);
  for (const wrong of [{ fd: 9 }, { offset: 2 }, { offset: 8 }, { offset: -4 }, { flags: 2 }]) {
    await fails(q.EINVAL, insert(wrong));
  }
  await fails(q.ERANGE, insert({ control: new Uint8Array(2000) }));
  await fails(q.ENOSR, insert({ data: new Uint8Array(17 << 20) }));
  probe.holds = true;
  await sys.write(fd, new Uint8Array(512));
  await sys.fcntl(fd, q.F_SETFL, q.O_NONBLOCK);
  await fails(q.EAGAIN, insert({}));
  equal(await insert({ flags: q.RS_HIPRI }), 0);
});
