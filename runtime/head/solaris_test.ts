import { deepStrictEqual as equal } from "node:assert";
import * as q from "../../mod.ts";
import { fails, onProbe } from "./harness_test.ts";

const SOLARIS = { platform: "solaris" } as const;

onProbe("what the head sends down carries the caller's credentials", async (sys, fd, probe) => {
  const seen: number[][] = [];
  probe.onIoctl = (wq, mp) => {
    const { db_credp, db_cpid } = q.DB_TYPE(mp) === q.M_IOCTL ? mp.b_datap : mp.b_cont!.b_datap;
    seen.push([q.Credentials.at(db_credp).cr_uid, db_cpid, q.CopyReq.at(mp.b_rptr).cq_size]);
    if (q.DB_TYPE(mp) === q.M_IOCDATA) return q.miocack(wq, mp);
    q.mcopyin(mp, null, 3);
    q.qreply(wq, mp);
  };
  await sys.setuid(7);
  await sys.ioctl(fd, 0x7001, new Uint8Array(3));
  // The M_IOCDATA is the request's own block, so the size is still in it.
  equal(seen, [[7, sys.pid, 0], [7, sys.pid, 3]]);
}, SOLARIS);

onProbe("the ioctls that look at input ignore a write-side error", async (sys, fd, probe) => {
  probe.send(q.M_DATA, "x");
  probe.send(q.M_ERROR, [q.NOERROR, q.EPROTO]);
  equal(await sys.ioctl(fd, q.I_NREAD), { messages: 1, bytes: 1 });
  equal(await sys.ioctl(fd, q.I_ATMARK, q.ANYMARK), 0);
  await fails(q.EPROTO, sys.ioctl(fd, q.I_GETBAND));
}, SOLARIS);

onProbe("after a hangup write gives EIO, and putmsg ENXIO", async (sys, fd, probe) => {
  probe.send(q.M_HANGUP);
  await fails(q.EIO, sys.write(fd, "x"));
  await fails(q.ENXIO, sys.putmsg(fd, null, "x"));
}, SOLARIS);

onProbe("a pipe takes packets of PIPE_BUF up to 16 KiB, and starts with SNDPIPE", async (sys) => {
  const [end] = await sys.pipe();
  await sys.fcntl(end, q.F_SETFL, q.O_NONBLOCK);
  await fails(q.ERANGE, sys.putmsg(end, null, new Uint8Array(5121)));
  equal(await sys.write(end, new Uint8Array(60_000)), 4 * 5120);
  equal(await sys.ioctl(end, q.I_GWROPT), q.SNDPIPE);
}, SOLARIS);

onProbe("a standard descriptor can be passed, and stays what it was", async (sys) => {
  const [from, to] = await sys.pipe();
  await sys.ioctl(from, q.I_SENDFD, 0);
  const { fd } = await sys.ioctl(to, q.I_RECVFD);
  equal([await sys.isastream(fd), await sys.readText(fd, 1)], [false, ""]);
  await sys.close(fd);
  await fails(q.EBADF, sys.read(fd, 1));
}, SOLARIS);

onProbe("poll takes no more entries than there can be descriptors", async (sys, fd) => {
  await fails(q.EINVAL, sys.poll(new Array(65).fill({ fd, events: q.POLLIN }), 0));
}, SOLARIS);
