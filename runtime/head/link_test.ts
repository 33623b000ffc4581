import { deepStrictEqual as equal } from "node:assert";
import * as q from "../../mod.ts";
import { passInline } from "../../props/testing.ts";
import { block, fails, onProbe } from "./harness_test.ts";

const free = (_q: q.Queue, mp: q.Message) => q.freemsg(mp);
const AS_MUX = { driver: { muxRead: { put: free }, muxWrite: {} } };

onProbe(
  "I_LINK: the multiplexor gets a linkblk, and the stream is its own",
  async (sys, fd, probe) => {
    const requests: unknown[] = [];
    probe.onIoctl = (wq, mp) => {
      const { l_qtop, l_qbot, l_index } = q.LinkBlk.at(mp.b_cont!.b_rptr);
      const below = l_qbot!.q_next!.q_maxpsz;
      requests.push([q.IocBlk.at(mp.b_rptr).ioc_cmd, l_qtop && l_qtop === wq, below, l_index]);
      q.miocack(wq, mp);
    };
    const lower = await sys.open("/dev/lo");
    equal(await sys.ioctl(fd, q.I_LINK, lower), 1);
    const entry: q.PollFd = { fd: lower, events: q.POLLIN };
    await sys.poll([entry]);
    equal(entry.revents, q.POLLNVAL);
    await fails(q.EINVAL, sys.read(lower, 1));
    await fails(q.EINVAL, sys.write(lower, "x"));
    await fails(q.EINVAL, sys.getmsg(lower));
    await fails(q.EINVAL, sys.putmsg(lower, "x", null));
    await sys.ioctl(fd, q.I_UNLINK, 1);
    await sys.write(lower, "back");
    equal(await sys.readText(lower, 9), "back");
    await sys.ioctl(fd, q.I_PUNLINK, await sys.ioctl(fd, q.I_PLINK, lower));
    await sys.ioctl(fd, q.I_LINK, lower);
    await sys.close(fd);
    equal(requests, [
      [q.I_LINK, true, 256, 1],
      [q.I_UNLINK, true, 256, 1],
      [q.I_PLINK, null, 256, 2],
      [q.I_PUNLINK, null, 256, 2],
      [q.I_LINK, true, 256, 3],
      [q.I_UNLINK, true, 256, 3],
    ]);
    equal(await sys.ioctl(lower, q.I_LIST), ["lo"]);
  },
  AS_MUX,
);

onProbe("I_LINK and I_UNLINK: a refusal or ETIME changes nothing", async (sys, fd, probe) => {
  const lower = await sys.open("/dev/lo");
  await sys.write(lower, "unread");
  await sys.settle();
  const outcomes = [
    [q.EBUSY, (wq: q.Queue, mp: q.Message) => q.miocnak(wq, mp, 0, q.EBUSY)],
    [q.ETIME, free],
  ] as const;
  for (const [errno, answer] of outcomes) {
    probe.onIoctl = answer;
    for (const command of [q.I_LINK, q.I_PLINK]) await fails(errno, sys.ioctl(fd, command, lower));
  }
  equal(await sys.readText(lower, 9), "unread");
  probe.onIoctl = q.miocack;
  const id = await sys.ioctl(fd, q.I_LINK, lower);
  for (const [errno, answer] of outcomes.toReversed()) {
    probe.onIoctl = answer;
    await fails(errno, sys.ioctl(fd, q.I_UNLINK, id));
    await fails(q.EINVAL, sys.write(lower, "x"));
  }
  await sys.close(fd);
  equal(await sys.write(lower, "x"), 1);
}, AS_MUX);

onProbe("I_LINK and I_UNLINK: EINVAL and EBADF", async (sys, fd, probe) => {
  probe.onIoctl = q.miocack;
  const [mux, other, lower] = [
    await sys.open("/dev/tmx"),
    await sys.open("/dev/tmx"),
    await sys.open("/dev/lo"),
  ];
  const [pipe] = await sys.pipe();
  for (const command of [q.I_LINK, q.I_PLINK]) {
    await fails(q.EBADF, sys.ioctl(mux, command, 30));
    for (const [above, below] of [[lower, fd], [pipe, lower], [mux, 0], [mux, mux], [mux, other]]) {
      await fails(q.EINVAL, sys.ioctl(above, command, below));
    }
  }
  const id = await sys.ioctl(mux, q.I_LINK, lower);
  await fails(q.EINVAL, sys.ioctl(other, q.I_LINK, lower));
  await fails(q.EINVAL, sys.ioctl(mux, q.I_UNLINK, id + 1));
  await fails(q.EINVAL, sys.ioctl(other, q.I_UNLINK, id));
  await fails(q.EINVAL, sys.ioctl(mux, q.I_PUNLINK, id));
  await fails(q.EINVAL, sys.ioctl(pipe, q.I_UNLINK, id));
  // A cycle among drivers counts, though these streams would form none.
  await sys.ioctl(mux, q.I_LINK, await sys.open("/dev/probe1"));
  await fails(q.EINVAL, sys.ioctl(fd, q.I_LINK, other));
  await sys.ioctl(mux, q.I_UNLINK, q.MUXID_ALL);
  await sys.ioctl(fd, q.I_LINK, other);
  equal(await sys.write(lower, "x"), 1);
}, AS_MUX);

onProbe("I_PLINK outlasts both descriptors, and any stream can undo it", async (sys) => {
  const [mux, lower] = [await sys.open("/dev/tmx"), await sys.open("/dev/lo0")];
  await sys.ioctl(lower, q.I_PUSH, "qmod");
  const id = await sys.ioctl(mux, q.I_PLINK, lower);
  for (const fd of [mux, lower]) await sys.close(fd);
  const later = await sys.open("/dev/tmx");
  await sys.write(later, "echo");
  equal(await sys.readText(later, 9), "echo");
  await fails(q.EINVAL, sys.ioctl(later, q.I_UNLINK, id));
  await sys.ioctl(later, q.I_PUNLINK, id);
  equal(await sys.ioctl(await sys.open("/dev/lo0"), q.I_LIST), ["lo"]);
});

for (const flags of [q.STR_MPSAFE, q.D_MP]) {
  Deno.test(`the lower half runs only between link and unlink, flags ${flags}`, async () => {
    const Below = q.struct("below", { mark: q.i32 });
    let arrivals = 0;
    const mux = q.driver({
      name: "mux",
      flags,
      level: flags === q.D_MP ? undefined : q.SQLVL_NOP,
      write: {
        put(wq, mp) {
          const rq = q.RD(q.LinkBlk.at(mp.b_cont!.b_rptr).l_qbot!);
          if (q.IocBlk.at(mp.b_rptr).ioc_cmd === q.I_UNLINK) q.kmem_free(rq.state);
          else {
            rq.state = q.kmem_zalloc(Below, q.KM_NOSLEEP);
            rq.state.mark = 1;
          }
          q.miocack(wq, mp);
        },
      },
      muxRead: {
        put(rq: q.Queue, mp) {
          arrivals += rq.state.mark;
          q.freemsg(mp);
        },
      },
    });
    await passInline(
      q.scenario({
        modules: [mux],
        setup: (sys) => sys.pipe(),
        processes: {
          async linker(sys, [lower]) {
            const fd = await sys.open("/dev/mux");
            await sys.ioctl(fd, q.I_UNLINK, await sys.ioctl(fd, q.I_LINK, lower));
          },
          async writer(sys, [, far]) {
            for (let count = 0; count < 8; count++) await sys.write(far, "x");
          },
        },
      }),
      { schedules: 100 },
    );
    equal(arrivals > 0, true);
  });
}

Deno.test("a reader that sleeps on a stream is told when it is linked", async () => {
  await passInline(q.scenario({
    setup: (sys) => sys.open("/dev/lo"),
    processes: {
      reader: (sys, fd) => fails(q.EINVAL, sys.read(fd, 1)),
      async linker(sys, fd) {
        await sys.sleep(1);
        await sys.ioctl(await sys.open("/dev/tmx"), q.I_LINK, fd);
        await sys.sleep(1);
      },
    },
  }));
});

onProbe("room that appears below during a refused unlink is not missed", async (sys, fd, probe) => {
  const [lower, far] = await sys.pipe();
  const ioctls: q.Message[] = [];
  await sys.ioctl(lower, q.I_PUSH, "qmod");
  let below: q.Queue;
  probe.onIoctl = (wq, mp) => {
    below = q.LinkBlk.at(mp.b_cont!.b_rptr).l_qbot!;
    if (ioctls.push(mp) === 1) {
      for (let count = 0; count < 3; count++) q.putq(below, block(q.M_DATA, "x".repeat(512)));
      return q.miocack(wq, mp);
    }
    q.flushq(below.q_next!, q.FLUSHALL);
    q.miocnak(wq, mp, 0, q.EBUSY);
  };
  const id = await sys.ioctl(fd, q.I_LINK, lower);
  await sys.settle();
  equal([q.qsize(below!), (await sys.ioctl(far, q.I_NREAD)).messages], [1, 1]);
  await fails(q.EBUSY, sys.ioctl(fd, q.I_UNLINK, id));
  await sys.settle();
  equal(q.qsize(below!), 0);
}, { driver: { muxRead: { put: free }, muxWrite: { service: q.forwardQueued } } });

let pending: [q.Queue, q.Message];

onProbe("a multiplexor may await a reply from the far end of a pipe", async (sys, fd, probe) => {
  probe.onIoctl = (wq, mp) => {
    const { l_qbot } = q.LinkBlk.at(mp.b_cont!.b_rptr);
    if (q.IocBlk.at(mp.b_rptr).ioc_cmd !== q.I_LINK) return q.miocack(wq, mp);
    pending = [wq, mp];
    q.putnext(l_qbot!, q.mkiocb(1)!);
  };
  const [near] = await sys.pipe();
  equal(await sys.ioctl(fd, q.I_LINK, near), 1);
}, {
  driver: { muxRead: { put: (_q, mp) => (q.freemsg(mp), q.miocack(...pending)) }, muxWrite: {} },
});

for (const command of [q.I_LINK, q.I_UNLINK]) {
  const heard: string[] = [];
  let waiting: [q.Queue, q.Message] | undefined;
  const put = (_q: q.Queue, mp: q.Message) => {
    heard.push(String.fromCharCode(...q.readBytes(mp)));
    q.freemsg(mp);
    if (heard.at(-1) === "question") q.miocack(...waiting!);
  };
  onProbe(
    `a multiplexor may await the lower stream's reply before it answers ioctl ${command}`,
    async (sys, fd, probe) => {
      probe.onIoctl = (wq, mp) => {
        if (q.IocBlk.at(mp.b_rptr).ioc_cmd !== command) return q.miocack(wq, mp);
        waiting = [wq, mp];
        q.putnext(q.LinkBlk.at(mp.b_cont!.b_rptr).l_qbot!, block(q.M_DATA, "question"));
      };
      const lower = await sys.open("/dev/lo");
      await sys.write(lower, "unread");
      await sys.settle();
      await sys.ioctl(fd, q.I_UNLINK, await sys.ioctl(fd, q.I_LINK, lower));
      equal(heard, ["unread", "question"]);
      await sys.write(lower, "back");
      equal(await sys.readText(lower, 9), "back");
    },
    { driver: { muxRead: { put }, muxWrite: {} } },
  );
}

onProbe(
  "only the head makes link requests, and no driver minds undoing none",
  async (sys, fd, probe) => {
    await fails(q.EINVAL, sys.ioctl(fd, q.I_STR, { command: q.I_LINK, data: "twelve bytes" }));
    equal(await sys.ioctl(fd, q.I_UNLINK, q.MUXID_ALL), 0);
    equal(probe.seen, []);
  },
);
