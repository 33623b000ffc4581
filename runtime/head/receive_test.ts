import { deepStrictEqual as equal } from "node:assert";
import * as q from "../../mod.ts";
import { block, fails, onProbe, type Probe } from "./harness_test.ts";

const flushes = ({ seen }: Probe) =>
  seen.splice(0).filter(({ type }) => type === q.M_FLUSH).map(({ blocks }) => blocks[0]);

onProbe("M_ERROR: one byte fails both sides, and flushes once", async (sys, fd, probe) => {
  probe.send(q.M_ERROR, [0]);
  await sys.write(fd, "x");
  probe.send(q.M_ERROR, [q.EIO]);
  probe.send(q.M_ERROR, [q.EPROTO]);
  equal(flushes(probe), [[q.FLUSHRW]]);
  await fails(q.EPROTO, sys.read(fd, 1));
  await fails(q.EPROTO, sys.write(fd, "x"));
  await fails(q.EPROTO, sys.write(fd, "x"));
});

onProbe("M_ERROR: two bytes set, keep or clear each side", async (sys, fd, probe) => {
  probe.send(q.M_ERROR, [q.NOERROR, q.EIO]);
  equal(flushes(probe), [[q.FLUSHW]]);
  probe.send(q.M_DATA, "x");
  equal(await sys.readText(fd, 1), "x");
  await fails(q.EIO, sys.write(fd, "x"));
  probe.send(q.M_ERROR, [q.EPROTO, 0]);
  equal(flushes(probe), [[q.FLUSHR]]);
  await fails(q.EPROTO, sys.read(fd, 1));
  equal(await sys.write(fd, "x"), 1);
});

onProbe("M_ERROR: a non-persistent error clears once reported", async (sys, fd, probe) => {
  probe.setOptions({ so_flags: q.SO_ERROPT, so_erropt: q.RERRNONPERSIST | q.WERRNONPERSIST });
  probe.send(q.M_ERROR, [q.EIO]);
  await fails(q.EIO, sys.write(fd, "x"));
  equal(await sys.write(fd, "x"), 1);
  await fails(q.EIO, sys.read(fd, 1));
  equal(await sys.ioctl(fd, q.I_GERROPT), q.RERRNONPERSIST | q.WERRNONPERSIST);
});

onProbe("M_FLUSH: flushes the read queue, and turns FLUSHW round once", async (sys, fd, probe) => {
  for (const band of [0, 1, 2]) probe.send(q.M_DATA, "x", { band });
  probe.send(q.M_FLUSH, [q.FLUSHR | q.FLUSHBAND, 2]);
  equal(await sys.ioctl(fd, q.I_GETBAND), 1);
  probe.send(q.M_FLUSH, [q.FLUSHW], { flag: q.MSGNOLOOP });
  equal(probe.seen, []);
  probe.send(q.M_FLUSH, [q.FLUSHRW]);
  equal(probe.seen.map(({ blocks, flag }) => [blocks, flag]), [[[[q.FLUSHW]], q.MSGNOLOOP]]);
  equal((await sys.ioctl(fd, q.I_NREAD)).messages, 0);
});

onProbe("the head replies with a copy of a block that is shared", async (sys, _fd, probe) => {
  const flush = block(q.M_FLUSH, [q.FLUSHRW]);
  const ioctl = q.mkiocb(7)!;
  for (const mp of [flush, ioctl]) q.putnext(probe.rq, q.dupb(mp)!);
  await sys.settle();
  equal(probe.seen.map(({ type }) => type), [q.M_FLUSH, q.M_IOCNAK]);
  equal([q.peek(flush.b_rptr), q.DB_TYPE(ioctl)], [q.FLUSHRW, q.M_IOCTL]);
  for (const mp of [flush, ioctl]) q.freeb(mp);
});

onProbe("M_SETOPTS: sets the read mode, and the read queue's limits", async (sys, fd, probe) => {
  const head = probe.rq.q_next!;
  const marks = q.SO_HIWAT | q.SO_LOWAT;
  const sizes = { so_minpsz: 2, so_maxpsz: 9, so_hiwat: 8, so_lowat: 4, so_readopt: q.RMSGD };
  probe.setOptions({ so_flags: q.SO_READOPT | q.SO_MINPSZ | q.SO_MAXPSZ | marks, ...sizes });
  probe.setOptions({ so_flags: q.SO_BAND | marks, so_band: 1, so_hiwat: 2, so_lowat: 1 });
  equal([head.q_minpsz, head.q_maxpsz, head.q_hiwat, head.q_lowat], [2, 9, 8, 4]);
  equal(await sys.ioctl(fd, q.I_GRDOPT), q.RMSGD | q.RPROTNORM);
  for (const band of [0, 1]) probe.send(q.M_DATA, "abc", { band });
  equal([q.bcanput(head, 0), q.bcanput(head, 1)], [true, false]);
});

onProbe("the head frees what it has no use for", async (sys, fd, probe) => {
  for (const type of [q.M_CTL, q.M_BREAK, q.M_STOP, q.M_IOCACK, q.M_SETOPTS, q.M_FLUSH, q.M_SIG]) {
    probe.send(type);
  }
  equal([(await sys.ioctl(fd, q.I_NREAD)).messages, probe.seen], [0, []]);
});

async function catching(sys: q.Sys, ...signals: number[]) {
  const caught: number[] = [];
  for (const signal of signals) await sys.signal(signal, () => caught.push(signal));
  return async () => {
    await sys.settle();
    return caught.splice(0);
  };
}

onProbe("I_SETSIG: each event raises SIGPOLL only if it was asked for", async (sys, fd, probe) => {
  const taken = await catching(sys, q.SIGPOLL, q.SIGURG);
  const causes: [number, () => void][] = [
    [q.S_INPUT | q.S_RDNORM, () => probe.send(q.M_DATA, "x")],
    [q.S_INPUT | q.S_RDBAND, () => probe.send(q.M_DATA, "x", { band: 1 })],
    [q.S_HIPRI, () => probe.send(q.M_PCPROTO, "x")],
    [q.S_MSG, () => probe.send(q.M_PCSIG, [q.SIGPOLL])],
    [q.S_HANGUP, () => probe.send(q.M_HANGUP)],
    [q.S_ERROR, () => probe.send(q.M_ERROR, [q.EIO])],
  ];
  for (const [events, cause] of causes) {
    for (let event = 1; event < q.S_BANDURG; event <<= 1) {
      await sys.ioctl(fd, q.I_SETSIG, event);
      cause();
      equal(await taken(), events & event ? [q.SIGPOLL] : []);
      probe.send(q.M_UNHANGUP);
      probe.send(q.M_ERROR, [0, 0]);
      probe.send(q.M_FLUSH, [q.FLUSHR]);
    }
  }
  await sys.ioctl(fd, q.I_SETSIG, q.S_RDBAND | q.S_BANDURG);
  probe.send(q.M_DATA, "x", { band: 1 });
  equal(await taken(), [q.SIGURG]);
});

onProbe(
  "I_SETSIG: S_OUTPUT and S_WRBAND tell of room in their own band",
  async (sys, fd, probe) => {
    const taken = await catching(sys, q.SIGPOLL);
    for (
      const [band, event, expected] of [[0, q.S_OUTPUT, 1], [1, q.S_OUTPUT, 0], [1, q.S_WRBAND, 1]]
    ) {
      await sys.ioctl(fd, q.I_SETSIG, event);
      probe.holds = true;
      await sys.putpmsg(fd, null, new Uint8Array(512), band);
      equal(await sys.ioctl(fd, q.I_CANPUT, band), 0);
      probe.release();
      equal((await taken()).length, expected);
    }
  },
);

onProbe(
  "M_SIG waits behind data, M_PCSIG does not, and both need a terminal",
  async (sys, fd, probe) => {
    const taken = await catching(sys, q.SIGINT, q.SIGQUIT, q.SIGHUP);
    probe.send(q.M_PCSIG, [q.SIGQUIT]);
    equal(await taken(), []);
    probe.setOptions({ so_flags: q.SO_ISTTY });
    probe.send(q.M_DATA, "x");
    probe.send(q.M_SIG, [q.SIGINT]);
    probe.send(q.M_PCSIG, [q.SIGQUIT]);
    equal(await taken(), [q.SIGQUIT]);
    await sys.read(fd, 1);
    equal(await taken(), [q.SIGINT]);
    probe.send(q.M_HANGUP);
    equal(await taken(), [q.SIGHUP]);
  },
);
