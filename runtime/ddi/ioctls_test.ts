import { deepStrictEqual as same, equal, notEqual } from "node:assert/strict";
import * as k from "../../mod.ts";
import { runInline } from "../../props/testing.ts";
import { block, breaks, chain, clean, texts } from "./testdata/harness.ts";

const inPut = (name, put) => Deno.test(name, async () => void await clean({ put }));

function ioctl(count, ...data) {
  const mp = chain(k.mkiocb(77), ...data);
  k.IocBlk.at(mp.b_rptr).ioc_count = count;
  return mp;
}

function header(mp) {
  const { ioc_cmd, ioc_count, ioc_error, ioc_rval } = k.IocBlk.at(mp.b_rptr);
  return [k.DB_TYPE(mp), ioc_cmd, ioc_count, ioc_error, ioc_rval];
}

inPut("mkiocb makes an M_IOCTL with an id of its own", () => {
  const [one, two] = [k.mkiocb(5), k.mkiocb(5)];
  same([header(one), k.MBLKL(one)], [[k.M_IOCTL, 5, 0, 0, 0], k.IocBlk.size]);
  notEqual(k.IocBlk.at(one.b_rptr).ioc_id, k.IocBlk.at(two.b_rptr).ioc_id);
  k.freemsg(chain(one, two));
});

inPut("miocpullup gathers the data, and refuses a short or transparent ioctl", () => {
  for (const [count, size, result] of [[4, 3, 0], [0, 3, 0], [4, 5, k.EINVAL], [9, 5, k.EINVAL]]) {
    const mp = ioctl(count, "ab", "cd");
    equal(k.miocpullup(mp, size), result);
    same(texts(mp.b_cont), result === 0 ? ["abcd"] : ["ab", "cd"]);
    k.freemsg(mp);
  }
  const mp = ioctl(k.TRANSPARENT, "abcd");
  equal(k.miocpullup(mp, 4), k.EINVAL);
  k.freemsg(mp);
});

inPut("mioc2ack swaps the data in, and frees the old", () => {
  const mp = ioctl(3, "old");
  k.mioc2ack(mp, block("newer"), 3, 9);
  same([header(mp), texts(mp.b_cont)], [[k.M_IOCACK, 77, 3, 0, 9], ["new"]]);
  k.freemsg(mp);
});

Deno.test("mioc2ack frees the old data even if it is the new", () =>
  breaks("use-after-free", /freemsg/, {
    put() {
      const mp = ioctl(3, "old");
      k.mioc2ack(mp, mp.b_cont, 3, 0);
      k.freemsg(mp);
    },
  }));

inPut("mcopyin and mcopyout ask for the transparent argument, or for an address", () => {
  const state = block("state");
  const request = (mp) => {
    const { cq_cmd, cq_addr, cq_size, cq_private } = k.CopyReq.at(mp.b_rptr);
    return [k.DB_TYPE(mp), cq_cmd, cq_addr, cq_size, cq_private, texts(mp.b_cont)];
  };
  const mp = ioctl(k.TRANSPARENT, "\x10\x20\0\0");
  k.mcopyin(mp, state, 8);
  same(request(mp), [k.M_COPYIN, 77, 0x2010, 8, state, []]);
  k.mcopyout(mp, null, 2, 0x3000, block("abc"));
  same(request(mp), [k.M_COPYOUT, 77, 0x3000, 2, null, ["ab"]]);
  k.freemsg(chain(mp, state));
});

inPut("mexchange reuses a block only if it is big enough and not shared", (q) => {
  const mp = block("12345678");
  equal(k.mexchange(q, mp, 4, k.M_PCPROTO, 0x41), mp);
  same([k.DB_TYPE(mp), texts(mp)], [k.M_PCPROTO, ["A\0\0\0"]]);
  const fresh = k.mexchange(q, k.dupb(mp), 4, k.M_PROTO);
  notEqual(fresh.b_datap, mp.b_datap);
  const bigger = k.mexchange(q, mp, 16, k.M_PROTO);
  equal(k.MBLKL(bigger), 16);
  k.freemsg(chain(fresh, bigger));
});

inPut("mcopymsg copies every block out, and frees the message", () => {
  const target = block("....");
  k.mcopymsg(chain("ab", "cd"), target.b_rptr);
  same(texts(target), ["abcd"]);
  k.freemsg(target);
});

Deno.test("miocack, miocnak and merror reply upstream", async () => {
  const seen = [];
  const driver = k.driver({
    name: "test",
    write: {
      put(q, mp) {
        const { ioc_cmd } = k.IocBlk.at(mp.b_rptr);
        if (ioc_cmd === 1) k.miocack(q, mp, 0, 42);
        else if (ioc_cmd === 2) k.miocnak(q, mp, 0, k.EIO);
        else k.merror(q, mp, k.EPROTO);
      },
    },
  });
  const asker = k.module({
    name: "asker",
    open: (q) => [1, 2, 3].forEach((command) => k.putnext(k.WR(q), k.mkiocb(command))),
    read: {
      put(_q, mp) {
        seen.push(k.DB_TYPE(mp) === k.M_ERROR ? [k.M_ERROR, ...k.readBytes(mp)] : header(mp));
        k.freemsg(mp);
      },
    },
  });
  await runInline(async (sys) => {
    await sys.ioctl(await sys.open("/dev/test"), k.I_PUSH, "asker");
    await sys.settle();
  }, { modules: [driver, asker] });
  same(seen, [[k.M_IOCACK, 1, 0, 0, 42], [k.M_IOCNAK, 2, 0, k.EIO, 0], [k.M_ERROR, k.EPROTO]]);
});

Deno.test("strlog reaches the log driver's streams and the console, from under a lock", async () => {
  const entries = [];
  const log = k.driver({
    name: "strlog",
    read: {
      service(q) {
        for (let mp = k.getq(q); mp !== null; mp = k.getq(q)) {
          const { mid, sid, level, flags } = k.LogCtl.at(mp.b_rptr);
          entries.push([mid, sid, level, flags, ...texts(mp.b_cont)]);
          k.freemsg(mp);
        }
      },
    },
  });
  const { stderr } = await clean({
    modules: [log],
    put: () => equal(k.strlog(1, 2, 3, k.SL_CONSOLE, "nobody listens"), true),
    process: (sys) => sys.open("/dev/strlog"),
    close(q) {
      k.simple_lock(q.state.lock);
      k.strlog(4, 5, 6, k.SL_ERROR, "closing");
      k.simple_unlock(q.state.lock);
    },
  });
  same([stderr, entries], ["nobody listens\n", [[4, 5, 6, k.SL_ERROR, "closing\0"]]]);
});
