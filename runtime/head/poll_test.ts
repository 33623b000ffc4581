import { deepStrictEqual as equal, match } from "node:assert";
import * as q from "../../mod.ts";
import { passInline, runInline } from "../../props/testing.ts";
import { fails, onProbe } from "./harness_test.ts";

const READ = q.POLLIN | q.POLLRDNORM | q.POLLRDBAND | q.POLLPRI;
const WRITE = q.POLLOUT | q.POLLWRBAND;

async function ready(sys: q.Sys, fd: number, events: number) {
  const entry: q.PollFd = { fd, events };
  equal(await sys.poll([entry], 0), entry.revents === 0 ? 0 : 1);
  return entry.revents;
}

onProbe("poll: the read events follow the first message", async (sys, fd, probe) => {
  equal(await ready(sys, fd, READ), 0);
  probe.send(q.M_DATA, "");
  equal(await ready(sys, fd, READ), q.POLLIN | q.POLLRDNORM);
  equal(await ready(sys, fd, q.POLLPRI), 0);
  probe.send(q.M_DATA, "x", { band: 1 });
  equal(await ready(sys, fd, READ), q.POLLIN | q.POLLRDBAND);
  probe.send(q.M_PCPROTO, "x");
  equal(await ready(sys, fd, READ), q.POLLPRI);
});

onProbe("poll: the write events follow each band's room", async (sys, fd, probe) => {
  probe.holds = true;
  equal(await ready(sys, fd, WRITE), WRITE);
  await sys.write(fd, new Uint8Array(512));
  equal(q.WR(probe.rq).q_flag & q.QWANTW, 0);
  equal(await ready(sys, fd, WRITE), q.POLLWRBAND);
  equal(q.WR(probe.rq).q_flag & q.QWANTW, q.QWANTW);
  await sys.putpmsg(fd, null, new Uint8Array(512), 1);
  equal(await ready(sys, fd, WRITE), 0);
  probe.release();
  equal(await sys.poll([{ fd, events: q.POLLOUT }]), 1);
});

onProbe("poll: POLLHUP rules out writing, and POLLERR comes alone", async (sys, fd, probe) => {
  probe.send(q.M_DATA, "x");
  probe.send(q.M_HANGUP);
  equal(await ready(sys, fd, q.POLLIN | WRITE), q.POLLIN | q.POLLHUP);
  probe.send(q.M_ERROR, [q.NOERROR, q.EIO]);
  equal(await ready(sys, fd, q.POLLIN), q.POLLIN | q.POLLHUP);
  equal(await ready(sys, fd, q.POLLIN | WRITE), q.POLLERR);
});

onProbe("poll: POLLMSG, POLLNVAL, and descriptors to pass over", async (sys, fd, probe) => {
  probe.send(q.M_DATA, "x");
  probe.send(q.M_SIG, [q.SIGPOLL]);
  equal(await ready(sys, fd, q.POLLMSG), 0);
  await sys.read(fd, 1);
  equal(await ready(sys, fd, q.POLLMSG), q.POLLMSG);
  equal([await ready(sys, 9, READ), await ready(sys, -1, READ)], [q.POLLNVAL, 0]);
  await sys.alarm(1);
  await fails(q.EINTR, sys.poll([{ fd, events: READ }]));
  await fails(q.EFAULT, sys.poll(null as never));
});

Deno.test("poll: wakeups for other events do not restart its time limit", async () => {
  await passInline(q.scenario({
    setup: (sys) => sys.pipe(),
    processes: {
      async poller(sys, [fd]) {
        equal(await sys.poll([{ fd, events: q.POLLPRI }], 1000), 0);
        equal(q.lbolt(), 100);
      },
      async pest(sys, [, fd]) {
        for (let band = 1; band < 4; band++) {
          await sys.sleepTicks(30);
          await sys.putpmsg(fd, null, "x", band);
        }
      },
    },
  }));
});

Deno.test("poll: a hang report names the events, or says that there are none", async () => {
  const hang = async (events: number) => {
    const { findings } = await runInline(async (sys) => {
      const fd = await sys.open("/dev/lo");
      await sys.write(fd, "x");
      await sys.poll([{ fd, events }]);
    });
    return findings.find(({ rule }) => rule === "hang")!.message;
  };
  match(await hang(0), /polls for no events while data waits on \/dev\/lo0/);
  match(await hang(q.POLLPRI | q.POLLRDBAND), /POLLRDBAND\|POLLPRI on \/dev\/lo0/);
});
