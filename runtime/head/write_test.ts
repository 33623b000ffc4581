import { deepStrictEqual as equal, ok } from "node:assert";
import * as q from "../../mod.ts";
import { passInline } from "../../props/testing.ts";
import { exhaustMemory, fails, onProbe, type Probe } from "./harness_test.ts";

const bytes = (count: number) => new Uint8Array(count);
const sizes = ({ seen }: Probe) => seen.map(({ blocks }) => blocks.map(({ length }) => length));

onProbe("write: splits by maxpsz", async (sys, fd, probe) => {
  equal(await sys.write(fd, bytes(25)), 25);
  equal(sizes(probe), [[10], [10], [5]]);
}, { driver: { maxpsz: 10 } });

onProbe("write: strmsgsz caps the packet", async (sys, fd, probe) => {
  await sys.write(fd, bytes(8200));
  equal(sizes(probe), [[8192], [8]]);
  await fails(q.ERANGE, sys.putmsg(fd, null, bytes(8193)));
}, { platform: "hpux" });

onProbe("write: with a minpsz it never splits", async (sys, fd, probe) => {
  for (const size of [0, 3, 11]) await fails(q.ERANGE, sys.write(fd, bytes(size)));
  for (const size of [3, 11]) await fails(q.ERANGE, sys.putmsg(fd, "c", bytes(size)));
  for (const size of [4, 10]) await sys.write(fd, bytes(size));
  equal(sizes(probe), [[4], [10]]);
}, { driver: { minpsz: 4, maxpsz: 10 } });

onProbe("write: maxpsz 0 sends nothing", async (sys, fd, probe) => {
  equal([await sys.write(fd, "abc"), probe.seen], [0, []]);
}, { driver: { maxpsz: 0 } });

onProbe("write: no bytes make a message only with SNDZERO", async (sys, fd, probe) => {
  await sys.write(fd, "");
  await sys.ioctl(fd, q.I_SWROPT, 0);
  await sys.write(fd, "");
  equal(sizes(probe), [[0]]);
});

onProbe("write: follows SO_WROFF, SO_MAXBLK and SO_DELIM", async (sys, fd, probe) => {
  probe.setOptions({ so_flags: q.SO_WROFF | q.SO_MAXBLK | q.SO_DELIM, so_wroff: 6, so_maxblk: 2 });
  await sys.write(fd, Uint8Array.of(1, 2, 3, 4, 5, 6));
  equal(probe.seen.map(({ blocks, headroom, flag }) => [blocks, headroom, flag]), [
    [[[1, 2], [3, 4], [5]], 6, 0],
    [[[6]], 6, q.MSGDELIM],
  ]);
}, { driver: { maxpsz: 5 } });

onProbe("write: a full stream gives a short count, EAGAIN or EINTR", async (sys, fd, probe) => {
  probe.holds = true;
  await sys.fcntl(fd, q.F_SETFL, q.O_NONBLOCK);
  equal(await sys.write(fd, bytes(100)), 20);
  await fails(q.EAGAIN, sys.write(fd, "x"));
  await fails(q.EAGAIN, sys.putmsg(fd, "c", null));
  await sys.putmsg(fd, "urgent", null, q.RS_HIPRI);
  await sys.putpmsg(fd, null, "banded", 1);
  await sys.fcntl(fd, q.F_SETFL, 0);
  for (const call of [() => sys.write(fd, "x"), () => sys.putmsg(fd, null, "x")]) {
    await sys.alarm(1);
    await fails(q.EINTR, call());
  }
  probe.release();
  equal(await sys.write(fd, bytes(100)), 100);
}, { driver: { maxpsz: 10, hiwat: 20 } });

onProbe("write: ENXIO after a hangup, and SIGPIPE only with SNDPIPE", async (sys, fd, probe) => {
  const caught: number[] = [];
  await sys.signal(q.SIGPIPE, (signal) => caught.push(signal));
  probe.send(q.M_HANGUP);
  await fails(q.ENXIO, sys.write(fd, "x"));
  await fails(q.ENXIO, sys.putmsg(fd, "c", null));
  equal(caught, []);
  await sys.ioctl(fd, q.I_SWROPT, q.SNDPIPE);
  probe.send(q.M_ERROR, [q.EIO]);
  await fails(q.EIO, sys.write(fd, "x"));
  equal(caught, [q.SIGPIPE]);
  await fails(q.EIO, sys.putpmsg(fd, "c", null, 1));
});

onProbe("putmsg: makes the type and band that its flags ask for", async (sys, fd, probe) => {
  await sys.putmsg(fd, null, null);
  await sys.putmsg(fd, null, "d");
  await sys.putmsg(fd, "cc", "d");
  await sys.putmsg(fd, "cc", null, q.RS_HIPRI);
  await sys.putpmsg(fd, "cc", "", 7);
  await sys.putpmsg(fd, "cc", null, 0, q.MSG_HIPRI);
  equal(probe.seen.map(({ type, band }) => [type, band]), [
    [q.M_DATA, 0],
    [q.M_PROTO, 0],
    [q.M_PCPROTO, 0],
    [q.M_PROTO, 7],
    [q.M_PCPROTO, 0],
  ]);
  equal(sizes(probe), [[1], [2, 1], [2], [2, 0], [2]]);
  ok(probe.seen[1].capacity >= 64);
});

onProbe("putmsg: EINVAL, ERANGE, EBADF, ENOSTR, EFAULT and ENOSR", async (sys, fd) => {
  await fails(q.EINVAL, sys.putmsg(fd, "c", null, 2));
  await fails(q.EINVAL, sys.putmsg(fd, null, "d", q.RS_HIPRI));
  await fails(q.EINVAL, sys.putpmsg(fd, "c", null, 0, 0));
  await fails(q.EINVAL, sys.putpmsg(fd, "c", null, 0, q.MSG_BAND | q.MSG_HIPRI));
  await fails(q.EINVAL, sys.putpmsg(fd, "c", null, 1, q.MSG_HIPRI));
  await fails(q.EINVAL, sys.putpmsg(fd, "c", null, 256));
  await fails(q.ERANGE, sys.putmsg(fd, bytes(1025), null));
  await fails(q.EBADF, sys.putmsg(9, "c", null));
  await fails(q.EBADF, sys.write(await sys.open("/dev/lo", q.O_RDONLY), "x"));
  await fails(q.ENOSTR, sys.putmsg(1, "c", null));
  await fails(q.EFAULT, sys.putmsg(fd, 7 as never, null));
  await fails(q.EFAULT, sys.write(fd, 7 as never));
  await fails(q.ENOSR, sys.putmsg(fd, "c", bytes(17 << 20)));
  await fails(q.ENOSR, sys.write(fd, bytes(17 << 20)));
});

Deno.test("putmsg: waits for memory even when non-blocking", async () => {
  const order: string[] = [];
  await passInline(q.scenario({
    processes: {
      async hoarder(sys) {
        const giveBack = exhaustMemory();
        await sys.sleep(2);
        order.push("freed");
        giveBack();
      },
      async sender(sys) {
        await sys.sleep(1);
        await sys.putmsg(await sys.open("/dev/lo", q.O_RDWR | q.O_NONBLOCK), "c", "d");
        order.push("sent");
      },
    },
  }));
  equal(order, ["freed", "sent"]);
});

Deno.test("write: a sleeping writer obeys a module that was pushed meanwhile", async () => {
  const pieces: number[] = [];
  const narrow = q.module({
    name: "narrow",
    maxpsz: 100,
    write: {
      put(wq, mp) {
        pieces.push(q.msgdsize(mp));
        q.putnext(wq, mp);
      },
    },
  });
  await passInline(q.scenario({
    modules: [narrow],
    setup: (sys) => sys.open("/dev/lo"),
    processes: {
      writer: async (sys, fd) => equal(await sys.write(fd, bytes(1224)), 1224),
      async pusher(sys, fd) {
        await sys.sleep(1);
        await sys.ioctl(fd, q.I_PUSH, "narrow");
        for (let total = 0; total < 1224;) total += (await sys.read(fd, 2000)).length;
      },
    },
  }));
  equal(pieces, [100, 100]);
});
