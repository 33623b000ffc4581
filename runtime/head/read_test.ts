import { deepStrictEqual as equal } from "node:assert";
import * as q from "../../mod.ts";
import { block, fails, onProbe, text } from "./harness_test.ts";

onProbe("read: RNORM crosses messages, and returns what there is", async (sys, fd, probe) => {
  for (const piece of ["ab", "cd", "ef"]) probe.send(q.M_DATA, piece, { data: "-" });
  equal(await sys.readText(fd, 4), "ab-c");
  equal(await sys.readText(fd, 0), "");
  const buffer = new Uint8Array(9);
  equal(text(buffer.subarray(0, await sys.readInto(fd, buffer))), "d-ef-");
});

onProbe("read: RMSGN keeps the rest of a message, and RMSGD drops it", async (sys, fd, probe) => {
  for (const piece of ["abc", "def", "ghi"]) probe.send(q.M_DATA, piece, { band: 2 });
  await sys.ioctl(fd, q.I_SRDOPT, q.RMSGN);
  equal(await sys.readText(fd, 2), "ab");
  equal(await sys.ioctl(fd, q.I_GETBAND), 2);
  equal(await sys.readText(fd, 9), "c");
  await sys.ioctl(fd, q.I_SRDOPT, q.RMSGD);
  equal(await sys.readText(fd, 2), "de");
  equal(await sys.readText(fd, 9), "ghi");
});

onProbe("read: a control part is EBADMSG, data or dropped, by mode", async (sys, fd, probe) => {
  probe.send(q.M_DATA, "x");
  probe.send(q.M_PROTO, "C", { data: "d" });
  equal(await sys.readText(fd, 9), "x");
  await fails(q.EBADMSG, sys.read(fd, 9));
  await sys.ioctl(fd, q.I_SRDOPT, q.RPROTDAT);
  equal(await sys.readText(fd, 9), "Cd");
  await sys.ioctl(fd, q.I_SRDOPT, q.RPROTDIS | q.RMSGN);
  probe.send(q.M_PROTO, "only control");
  probe.send(q.M_PROTO, "C", { data: "e" });
  equal(await sys.readText(fd, 9), "e");
});

onProbe("read: an empty message ends a read, and is consumed alone", async (sys, fd, probe) => {
  for (const piece of ["a", "", "b"]) probe.send(q.M_DATA, piece);
  for (const expected of ["a", "", "b"]) equal(await sys.readText(fd, 9), expected);
});

onProbe(
  "read: stops before a mark, and with SO_DELIM after a delimiter",
  async (sys, fd, probe) => {
    probe.setOptions({ so_flags: q.SO_DELIM });
    probe.send(q.M_DATA, "a");
    probe.send(q.M_DATA, "b", { flag: q.MSGMARK });
    probe.send(q.M_DATA, "c", { flag: q.MSGDELIM });
    probe.send(q.M_DATA, "d");
    for (const expected of ["a", "bc", "d"]) equal(await sys.readText(fd, 9), expected);
  },
);

onProbe("read: an empty queue is EAGAIN, or 0 for an old terminal", async (sys, fd, probe) => {
  await sys.fcntl(fd, q.F_SETFL, q.O_NDELAY);
  await fails(q.EAGAIN, sys.read(fd, 1));
  probe.setOptions({ so_flags: q.SO_NDELON });
  equal(await sys.readText(fd, 1), "");
  await sys.fcntl(fd, q.F_SETFL, q.O_NONBLOCK);
  await fails(q.EAGAIN, sys.read(fd, 1));
});

onProbe(
  "read: drains after a hangup and then gives 0, until M_UNHANGUP",
  async (sys, fd, probe) => {
    probe.send(q.M_DATA, "last");
    probe.send(q.M_HANGUP);
    equal([await sys.readText(fd, 9), await sys.readText(fd, 9)], ["last", ""]);
    probe.send(q.M_UNHANGUP);
    await sys.alarm(1);
    await fails(q.EINTR, sys.read(fd, 9));
  },
);

onProbe("read: with SO_MREADON, M_READ goes down only before blocking", async (sys, fd, probe) => {
  probe.setOptions({ so_flags: q.SO_MREADON });
  probe.send(q.M_DATA, "x");
  await sys.read(fd, 7);
  await sys.alarm(1);
  await fails(q.EINTR, sys.read(fd, 7));
  probe.setOptions({ so_flags: q.SO_MREADOFF });
  await sys.alarm(1);
  await fails(q.EINTR, sys.read(fd, 7));
  equal(probe.seen.map(({ type, blocks }) => [type, blocks]), [[q.M_READ, [[7, 0, 0, 0]]]]);
});

onProbe("read: EBADF, EINVAL, EFAULT and a stored error", async (sys, fd, probe) => {
  await fails(q.EBADF, sys.read(40, 1));
  await fails(q.EINVAL, sys.read(fd, -1));
  await fails(q.EFAULT, sys.readInto(fd, null as never));
  probe.send(q.M_ERROR, [q.EIO]);
  await fails(q.EIO, sys.read(fd, 1));
  await fails(q.EBADF, sys.read(await sys.open("/dev/lo", q.O_WRONLY), 1));
});

onProbe("read: leaves shared data as it is", async (sys, fd, probe) => {
  const mine = block(q.M_DATA, "shared");
  q.putnext(probe.rq, q.dupb(mine)!);
  equal([await sys.readText(fd, 2), await sys.readText(fd, 9)], ["sh", "ared"]);
  equal(text(q.readBytes(mine)), "shared");
  q.freeb(mine);
});

function parts({ control, data, more }: q.Received) {
  return [text(control), text(data), more];
}

onProbe("getmsg: takes each part, and null for one that is absent", async (sys, fd, probe) => {
  probe.send(q.M_PROTO, "C", { data: "d" });
  probe.send(q.M_PROTO, "C");
  probe.send(q.M_DATA, "d", { data: "e" });
  equal(parts(await sys.getmsg(fd)), ["C", "d", 0]);
  equal(parts(await sys.getmsg(fd)), ["C", null, 0]);
  equal(parts(await sys.getmsg(fd)), [null, "de", 0]);
});

onProbe("getmsg: limits leave the excess queued", async (sys, fd, probe) => {
  const both = q.MORECTL | q.MOREDATA;
  probe.send(q.M_PROTO, "CTL", { data: "data", band: 3 });
  equal(parts(await sys.getmsg(fd, 0, { control: 0, data: -1 })), ["", null, both]);
  equal(parts(await sys.getmsg(fd, 0, { control: 1, data: 1 })), ["C", "d", both]);
  equal(parts(await sys.getmsg(fd, 0, { data: 1 })), ["TL", "a", q.MOREDATA]);
  probe.send(q.M_PCPROTO, "urgent", { data: "!" });
  equal(parts(await sys.getmsg(fd, 0, { control: -1 })), [null, "!", q.MORECTL]);
  equal(parts(await sys.getmsg(fd)), ["urgent", null, 0]);
  const rest = await sys.getpmsg(fd);
  equal([parts(rest), rest.band], [[null, "ta", 0], 3]);
  probe.send(q.M_PROTO, "", { data: "" });
  equal(parts(await sys.getmsg(fd, 0, { control: 0, data: 0 })), ["", "", 0]);
  equal((await sys.ioctl(fd, q.I_NREAD)).messages, 0);
});

onProbe(
  "getmsg: RS_HIPRI takes only an urgent message, of which one waits",
  async (sys, fd, probe) => {
    await sys.fcntl(fd, q.F_SETFL, q.O_NONBLOCK);
    probe.send(q.M_DATA, "plain");
    await fails(q.EAGAIN, sys.getmsg(fd, q.RS_HIPRI));
    probe.send(q.M_PCPROTO, "first");
    probe.send(q.M_PCPROTO, "second");
    const urgent = await sys.getmsg(fd, q.RS_HIPRI);
    equal([text(urgent.control), urgent.flags], ["first", q.RS_HIPRI]);
    const plain = await sys.getmsg(fd);
    equal([text(plain.data), plain.flags], ["plain", 0]);
  },
);

onProbe("getpmsg: picks by band, and tells the band", async (sys, fd, probe) => {
  await sys.fcntl(fd, q.F_SETFL, q.O_NONBLOCK);
  const take = async (band: number, flags: number) => {
    const got = await sys.getpmsg(fd, band, flags);
    return [got.band, got.flags];
  };
  for (const band of [0, 5, 2]) probe.send(q.M_DATA, "x", { band });
  await fails(q.EAGAIN, take(6, q.MSG_BAND));
  await fails(q.EAGAIN, take(0, q.MSG_HIPRI));
  probe.send(q.M_PCPROTO, "x");
  equal(await take(6, q.MSG_BAND), [0, q.MSG_HIPRI]);
  equal(await take(5, q.MSG_BAND), [5, q.MSG_BAND]);
  equal(await take(1, q.MSG_BAND), [2, q.MSG_BAND]);
  equal(await take(0, q.MSG_ANY), [0, q.MSG_BAND]);
});

onProbe("getmsg: each errno, and empty parts after a hangup", async (sys, fd, probe) => {
  await fails(q.EINVAL, sys.getmsg(fd, 8));
  await fails(q.EINVAL, sys.getpmsg(fd, 0, 0));
  await fails(q.EINVAL, sys.getpmsg(fd, 1, q.MSG_HIPRI));
  await fails(q.EINVAL, sys.getpmsg(fd, 256, q.MSG_BAND));
  await fails(q.EBADF, sys.getmsg(9));
  await fails(q.ENOSTR, sys.getmsg(0));
  await fails(q.EFAULT, sys.getmsg(fd, 0, null as never));
  await sys.alarm(1);
  await fails(q.EINTR, sys.getmsg(fd));
  probe.send(q.M_HANGUP);
  equal(parts(await sys.getmsg(fd)), ["", "", 0]);
  probe.send(q.M_ERROR, [q.EPROTO]);
  await fails(q.EPROTO, sys.getpmsg(fd));
});
