import { deepStrictEqual as equal, match } from "node:assert";
import * as q from "../../mod.ts";
import { passInline, runInline } from "../../props/testing.ts";
import { block, fails, onProbe, Probe, text } from "./harness_test.ts";

onProbe("I_STR: carries data each way, and the result", async (sys, fd, probe) => {
  probe.onIoctl = (wq, mp) => {
    const { ioc_cmd, ioc_count, ioc_cr } = q.IocBlk.at(mp.b_rptr);
    equal([ioc_cmd, ioc_count, ioc_cr!.cr_uid, text(q.readBytes(mp.b_cont!))], [7, 3, 12, "ask"]);
    q.linkb(mp, block(q.M_DATA, "ed for"));
    q.miocack(wq, mp, 5, 42);
  };
  await sys.setuid(12);
  const { value, data } = await sys.ioctl(fd, q.I_STR, { command: 7, data: "ask" });
  equal([value, text(data)], [42, "asked"]);
});

onProbe("I_STR: the answer's error, and EINVAL for a bare refusal", async (sys, fd, probe) => {
  const ask = () => sys.ioctl(fd, q.I_STR, { command: 7 });
  await fails(q.EINVAL, ask());
  probe.onIoctl = (wq, mp) => q.miocnak(wq, mp, 0, q.EBUSY);
  await fails(q.EBUSY, ask());
  probe.onIoctl = (wq, mp) => {
    q.mioc2ack(mp, null, 0, 0);
    q.IocBlk.at(mp.b_rptr).ioc_error = q.EIO;
    q.qreply(wq, mp);
  };
  await fails(q.EIO, ask());
});

onProbe("I_STR: EINVAL for a bad timeout or length", async (sys, fd, probe) => {
  await fails(q.EINVAL, sys.ioctl(fd, q.I_STR, { command: 7, timeout: -2 }));
  await fails(q.EINVAL, sys.ioctl(fd, q.I_STR, { command: 7, data: new Uint8Array(8193) }));
  equal(probe.seen, []);
}, { platform: "hpux" });

onProbe(
  "I_STR: times out, non-blocking or not, and drops a late answer",
  async (sys, fd, probe) => {
    const kept: q.Message[] = [];
    probe.onIoctl = (_wq, mp) => void kept.push(mp);
    await sys.fcntl(fd, q.F_SETFL, q.O_NONBLOCK);
    await fails(q.ETIME, sys.ioctl(fd, q.I_STR, { command: 7, timeout: 2 }));
    equal(q.lbolt(), 200);
    await fails(q.ETIME, sys.ioctl(fd, q.I_STR, { command: 7 }));
    equal(q.lbolt(), 1700);
    await sys.alarm(1000);
    await fails(q.EINTR, sys.ioctl(fd, q.I_STR, { command: 7, timeout: -1 }));
    probe.onIoctl = (wq, mp) => {
      for (const late of kept) q.miocack(wq, late, 0, 1);
      const twin = q.copymsg(mp)!;
      q.miocack(wq, mp, 0, 2);
      q.miocack(wq, twin, 0, 3);
    };
    equal((await sys.ioctl(fd, q.I_STR, { command: 7 })).value, 2);
  },
);

for (const [type, errno] of [[q.M_HANGUP, q.ENXIO], [q.M_ERROR, q.EIO]]) {
  onProbe(`I_STR: the wait ends with ${q.errnoName(errno)}`, async (sys, fd, probe) => {
    probe.onIoctl = (wq, mp) => {
      q.freemsg(mp);
      q.putnextctl1(q.RD(wq), type, q.EIO);
    };
    await fails(errno, sys.ioctl(fd, q.I_STR, { command: 7, timeout: -1 }));
  });
}

Deno.test("I_STR: a stream has one at a time", async () => {
  const State = q.struct("pending", { mp: q.pointer(q.Message) });
  const answer = (wq: q.Queue<q.ViewOf<typeof State>>) => {
    const mp = wq.state.mp!;
    wq.state.mp = null;
    q.miocack(wq, mp, 0, q.IocBlk.at(mp.b_rptr).ioc_cmd);
  };
  const slow = q.driver({
    name: "slow",
    state: State,
    callbacks: { answer },
    write: {
      put(wq, mp) {
        equal(wq.state.mp, null);
        wq.state.mp = mp;
        q.timeout(answer, wq, 5);
      },
    },
  });
  const ask = async (sys: q.Sys, fd: number) =>
    equal((await sys.ioctl(fd, q.I_STR, { command: sys.pid })).value, sys.pid);
  const setup = (sys: q.Sys) => sys.open("/dev/slow");
  await passInline(q.scenario({ modules: [slow], setup, processes: [ask, ask, ask] }), {
    schedules: 50,
  });
});

/** Copies in a pointer, copies in the three bytes there, and copies them back reversed. */
function reverser(failures: number[]) {
  let target = 0;
  return (wq: q.Queue, mp: q.Message) => {
    if (q.DB_TYPE(mp) === q.M_IOCTL) {
      equal(q.IocBlk.at(mp.b_rptr).ioc_count, q.TRANSPARENT);
      q.mcopyin(mp, 1, 4);
      return q.qreply(wq, mp);
    }
    const { cp_rval } = q.CopyResp.at(mp.b_rptr);
    const stage = q.peek(mp.b_rptr + q.CopyResp.offsetOf("cp_private"));
    if (cp_rval !== 0) {
      failures.push(stage);
      return q.freemsg(mp);
    }
    if (stage === 3) return q.miocack(wq, mp, 0, 99);
    const bytes = q.readBytes(mp.b_cont!);
    if (stage === 1) q.mcopyin(mp, 2, 3, target = new Int32Array(bytes.buffer)[0]);
    else q.mcopyout(mp, 3, 3, target, block(q.M_DATA, [...bytes.reverse()]));
    q.qreply(wq, mp);
  };
}

onProbe("a transparent ioctl copies in and out, echoing cq_private", async (sys, fd, probe) => {
  const failures: number[] = [];
  probe.onIoctl = reverser(failures);
  const space = new q.UserSpace();
  const pointerTo = (bytes: Uint8Array) =>
    space.place(new Uint8Array(Int32Array.of(space.place(bytes).address).buffer));
  const bytes = Uint8Array.of(1, 2, 3);
  equal(await sys.ioctl(fd, 0x7701, pointerTo(bytes)), 99);
  equal([...bytes], [3, 2, 1]);
  await fails(q.EFAULT, sys.ioctl(fd, 0x7701, pointerTo(new Uint8Array(2))));
  await fails(q.EFAULT, sys.ioctl(fd, 0x7701, 1234));
  await fails(q.EFAULT, sys.ioctl(fd, 0x7701, new Uint8Array(3)));
  equal(failures, [2, 1, 1]);
});

onProbe("a stale copy request comes back as a failed M_IOCDATA", async (sys, fd, probe) => {
  const failures: number[] = [];
  const serve = reverser(failures);
  let kept: q.Message;
  probe.onIoctl = (_wq, mp) => void (kept = mp);
  await sys.alarm(1);
  await fails(q.EINTR, sys.ioctl(fd, 0x7701, new Uint8Array(4)));
  probe.onIoctl = (wq, mp) => {
    if (q.DB_TYPE(mp) === q.M_IOCDATA) return serve(wq, mp);
    serve(wq, kept);
    q.miocack(wq, mp);
  };
  await sys.ioctl(fd, 0x7702);
  equal(failures, [1]);
});

Deno.test("a transparent ioctl waits for ever", async () => {
  const probe = new Probe();
  probe.onIoctl = (_wq, mp) => q.freemsg(mp);
  const { findings } = await runInline(
    async (sys) => await sys.ioctl(await sys.open("/dev/probe"), 0x7701),
    { modules: [probe.definition], allow: ["ioctl-reply"] },
  );
  match(
    findings[0].message,
    /for ever in ioctl\(\) for an answer to ioctl 0x7701 on \/dev\/probe0/,
  );
});

for (const [platform, popTick] of [["hpux", 300], ["aix", 100]] as const) {
  Deno.test(`on ${platform}, a pop during an I_STR ends at tick ${popTick}`, async () => {
    const probe = new Probe();
    probe.onIoctl = (_wq, mp) => q.freemsg(mp);
    await passInline(
      q.scenario({
        modules: [probe.definition],
        setup: (sys) => sys.open("/dev/probe"),
        processes: {
          asker: (sys, fd) => fails(q.ETIME, sys.ioctl(fd, q.I_STR, { command: 7, timeout: 3 })),
          async popper(sys, fd) {
            await sys.sleep(1);
            await fails(q.EINVAL, sys.ioctl(fd, q.I_POP));
            equal(q.lbolt(), popTick);
          },
        },
      }),
      { platform, allow: ["ioctl-reply"] },
    );
  });
}
