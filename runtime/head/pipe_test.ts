import { deepStrictEqual as equal } from "node:assert";
import * as q from "../../mod.ts";
import { passInline } from "../../props/testing.ts";
import { fails, onProbe } from "./harness_test.ts";

onProbe("pipe: carries data both ways, under flow control", async (sys) => {
  const [left, right] = await sys.pipe();
  await sys.write(left, "");
  await sys.write(left, "ping");
  await sys.write(right, "pong");
  equal([await sys.readText(right, 9), await sys.readText(left, 9)], ["ping", "pong"]);
  await sys.write(left, new Uint8Array(512));
  equal(await sys.ioctl(left, q.I_CANPUT, 0), 0);
  await sys.read(right, 512);
  equal(await sys.ioctl(left, q.I_CANPUT, 0), 1);
  await fails(q.EINVAL, sys.ioctl(left, q.I_STR, { command: 1 }));
});

onProbe("pipe: each end has its own modules, which outlive the other end", async (sys) => {
  const [left, right] = await sys.pipe();
  const caught: number[] = [];
  await sys.signal(q.SIGPIPE, (signal) => caught.push(signal));
  await sys.ioctl(left, q.I_PUSH, "qmod");
  equal([await sys.ioctl(left, q.I_LIST), await sys.ioctl(right, q.I_LIST)], [["qmod"], []]);
  await fails(q.EINVAL, sys.ioctl(right, q.I_POP));
  for (let count = 0; count < 2; count++) await sys.write(left, new Uint8Array(512));
  await sys.close(right);
  equal(await sys.readText(left, 1), "");
  await fails(q.EPIPE, sys.write(left, "x"));
  await fails(q.EPIPE, sys.putmsg(left, "x", null));
  equal(caught, [q.SIGPIPE, q.SIGPIPE]);
  await sys.close(left);
  equal(q.lbolt(), 0);
});

Deno.test("pipe: both ends may close at once, with data in flight", async () => {
  const talk = (mine: number) => async (sys: q.Sys, ends: number[]) => {
    await sys.close(ends[1 - mine]);
    await sys.write(ends[mine], "x").catch(({ errno }) => equal(errno, q.EPIPE));
    await sys.close(ends[mine]);
  };
  const setup = async (sys: q.Sys) => {
    const ends = await sys.pipe();
    for (const end of ends) await sys.ioctl(end, q.I_PUSH, "qmod");
    return ends;
  };
  await passInline(q.scenario({ setup, processes: [talk(0), talk(1)] }), { schedules: 100 });
});

onProbe("I_SENDFD and I_RECVFD pass an open file", async (sys, fd, probe) => {
  const [left, right] = await sys.pipe();
  await sys.setuid(7);
  await sys.ioctl(left, q.I_SENDFD, fd);
  await sys.close(fd);
  await fails(q.EBADMSG, sys.read(right, 1));
  await fails(q.EBADMSG, sys.getmsg(right));
  await fails(q.EBADMSG, sys.ioctl(right, q.I_PEEK));
  const received = await sys.ioctl(right, q.I_RECVFD);
  equal(received, { fd, uid: 7, gid: 0 });
  await sys.write(received.fd, "x");
  equal(probe.seen.length, 1);
});

onProbe("I_SENDFD and I_RECVFD: each errno", async (sys, fd) => {
  const [left, right] = await sys.pipe();
  await fails(q.EINVAL, sys.ioctl(fd, q.I_SENDFD, left));
  await fails(q.EBADF, sys.ioctl(left, q.I_SENDFD, 9));
  await sys.write(left, new Uint8Array(512));
  await fails(q.EAGAIN, sys.ioctl(left, q.I_SENDFD, fd));
  await fails(q.EBADMSG, sys.ioctl(right, q.I_RECVFD));
  await sys.read(right, 512);
  await sys.fcntl(right, q.F_SETFL, q.O_NONBLOCK);
  await fails(q.EAGAIN, sys.ioctl(right, q.I_RECVFD));
  await sys.ioctl(left, q.I_SENDFD, fd);
  while (await sys.dup(fd) < 63);
  await fails(q.EMFILE, sys.ioctl(right, q.I_RECVFD));
  await sys.close(63);
  equal((await sys.ioctl(right, q.I_RECVFD)).fd, 63);
  await sys.setuid(70_000);
  await sys.ioctl(left, q.I_SENDFD, fd);
  await fails(q.EOVERFLOW, sys.ioctl(right, q.I_RECVFD));
});

Deno.test("a passed file that nobody receives is closed", async () => {
  let closes = 0;
  const counted = q.driver({ name: "counted", close: () => void closes++ });
  await passInline(async (sys) => {
    const [left, right] = await sys.pipe();
    await sys.ioctl(right, q.I_PUSH, "pipemod");
    for (const lose of [() => sys.ioctl(right, q.I_FLUSH, q.FLUSHR), () => sys.close(right)]) {
      const fd = await sys.open("/dev/counted");
      await sys.ioctl(left, q.I_SENDFD, fd);
      await sys.close(fd);
      const before = closes;
      await lose();
      equal(closes, before + 1);
    }
  }, { modules: [counted] });
});
