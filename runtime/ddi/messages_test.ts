import { deepStrictEqual as same, equal, notEqual, ok } from "node:assert/strict";
import fc from "fast-check";
import * as k from "../../mod.ts";
import { findRoutine } from "../model/routine.ts";
import { FreeRoutine } from "../model/structs.ts";
import { block, breaks, chain, clean, texts, Unit } from "./testdata/harness.ts";

const inPut = (name, put) => Deno.test(name, async () => void await clean({ put }));
const TOO_BIG = 17 << 20;

inPut("allocb gives an empty M_DATA block in band 0, or null; testb only asks", () => {
  const mp = k.allocb(10, k.BPRI_LO);
  const { db_type, db_ref, db_base, db_lim } = mp.b_datap;
  same([db_type, db_ref, db_lim - db_base, mp.b_band, mp.b_cont], [k.M_DATA, 1, 10, 0, null]);
  same([mp.b_rptr, mp.b_wptr], [db_base, db_base]);
  k.freeb(mp);
  same([k.allocb(TOO_BIG), k.allocb(-1), k.testb(TOO_BIG), k.testb(10)], [null, null, false, true]);
});

inPut("freeb frees one block, and freemsg the chain or nothing", () => {
  const mp = chain("a", "b", "c");
  const rest = mp.b_cont;
  k.freeb(mp);
  same(texts(rest), ["b", "c"]);
  k.freemsg(rest);
  k.freemsg(null);
});

inPut("dupb and dupmsg share the data, up to 255 references", () => {
  const mp = chain("ab", "cd");
  const copy = k.dupmsg(mp);
  same([copy.b_rptr, copy.b_cont.b_datap.db_ref], [mp.b_rptr, 2]);
  k.freemsg(mp);
  same([texts(copy), copy.b_datap.db_ref], [["ab", "cd"], 1]);
  const others = Array.from({ length: 254 }, () => k.dupb(copy));
  same([others[0].b_cont, k.dupb(copy), k.dupmsg(copy)], [null, null, null]);
  others.forEach((each) => k.freeb(each));
  k.freemsg(copy);
});

inPut("copyb and copymsg make fresh data of the same type and band", () => {
  const mp = chain(block("abc", k.M_PROTO, 3), "de");
  mp.b_rptr++;
  const [one, all] = [k.copyb(mp), k.copymsg(mp)];
  same([texts(one), texts(all), k.DB_TYPE(all), all.b_band], [["bc"], ["bc", "de"], k.M_PROTO, 3]);
  notEqual(all.b_datap, mp.b_datap);
  [mp, one, all].forEach((each) => k.freemsg(each));
});

inPut("unlinkb and rmvb detach a block without freeing it", () => {
  const [a, b, c, stranger] = [..."abcx"].map((text) => block(text));
  chain(a, b, c);
  same([k.rmvb(a, stranger), texts(k.rmvb(a, b)), texts(b)], [-1, ["a", "c"], ["b"]]);
  same([k.unlinkb(a), k.unlinkb(a), k.rmvb(c, c)], [c, null, null]);
  equal(k.rmvb(chain(a, b), a), b);
  [a, b, c, stranger].forEach((each) => k.freemsg(each));
});

inPut("msgdsize counts M_DATA only, and msgsize every block", () => {
  const mp = chain(block("abc", k.M_PROTO), "de", "f");
  same([k.msgdsize(mp), k.msgsize(mp), k.msgdsize(null)], [3, 6, 0]);
  k.freemsg(mp);
});

Deno.test("datamsg and pcmsg sort the types", () => {
  const types = Object.entries(k).filter(([name]) => name.startsWith("M_"));
  const data = types.filter(([, type]) => k.datamsg(type)).map(([name]) => name);
  same(data.sort(), ["M_DATA", "M_DELAY", "M_PCPROTO", "M_PROTO"]);
  same([k.M_PROTO, k.M_IOCTL, k.M_IOCACK, k.M_FLUSH].map(k.pcmsg), [false, false, true, true]);
});

const SHAPES = fc.sample(
  fc.tuple(
    fc.array(fc.tuple(fc.boolean(), fc.stringMatching(/^[a-z]{0,5}$/), fc.nat(1)), {
      minLength: 1,
      maxLength: 4,
    }),
    fc.integer({ min: -8, max: 8 }),
  ),
  { seed: 1, numRuns: 60 },
);

/** Tries an edit on messages of many shapes. `run` is the bytes in the first or last blocks of one type. */
function eachShape(name, check) {
  inPut(name, () => {
    for (const [shape, length] of SHAPES) {
      const mp = chain(...shape.map(([isProto, text, skew]) => {
        const bp = block("#".repeat(skew) + text, isProto ? k.M_PROTO : k.M_DATA);
        bp.b_rptr += skew;
        return bp;
      }));
      const run = (blocks) => {
        const end = blocks.findIndex(([isProto]) => isProto !== blocks[0][0]);
        return blocks.slice(0, end < 0 ? undefined : end).map(([, text]) => text).join("").length;
      };
      check(mp, length, texts(mp).join(""), run(shape), run(shape.toReversed()));
      k.freemsg(mp);
    }
  });
}

eachShape("adjmsg trims within one type, or changes nothing", (mp, length, text, front, back) => {
  const fits = length < 0 ? -length <= back : length <= front;
  equal(k.adjmsg(mp, length), fits);
  const trimmed = length < 0 ? text.slice(0, length) : text.slice(length);
  equal(texts(mp).join(""), fits ? trimmed : text);
});

eachShape("pullupmsg aligns the front in place, and keeps every byte", (mp, asked, text, front) => {
  const [length, type] = [Math.max(asked, -1), k.DB_TYPE(mp)];
  equal(k.pullupmsg(mp, length), length <= front);
  same([texts(mp).join(""), k.DB_TYPE(mp)], [text, type]);
  if (length <= front) ok(k.MBLKL(mp) >= (length < 0 ? front : length) && mp.b_rptr % 4 === 0);
});

eachShape("msgpullup does so to a copy", (mp, asked, text, front) => {
  const [length, before] = [Math.max(asked, -1), texts(mp)];
  const copy = k.msgpullup(mp, length);
  same([copy !== null, texts(mp)], [length <= front, before]);
  if (copy === null) return;
  equal(texts(copy).join(""), text);
  ok(k.MBLKL(copy) >= (length < 0 ? front : length));
  k.freemsg(copy);
});

for (const [platform, when] of [["aix", "at once"], ["hpux", "at once"], ["solaris", "later"]]) {
  Deno.test(`esballoc's free routine runs ${when} on ${platform}, after the last reference`, async () => {
    const order = [];
    const giveBack = (buffer) => (order.push("free"), k.kmem_free(buffer, 8));
    await clean({
      platform,
      callbacks: { giveBack },
      put() {
        const buffer = k.kmem_alloc(8, k.KM_NOSLEEP);
        const mp = k.esballoc(buffer, 8, k.BPRI_MED, { free_func: giveBack, free_arg: buffer });
        same([mp.b_rptr, mp.b_wptr, mp.b_datap.db_lim], [buffer, buffer, buffer + 8]);
        const copy = k.dupb(mp);
        k.freeb(mp);
        order.push("one left");
        k.freeb(copy);
        order.push("none left");
      },
    });
    equal(order.indexOf("free"), when === "later" ? 2 : 1);
  });
}

Deno.test("a free routine is ordered after the lender's writes, though a flush drops the block", async () => {
  const scrub = (buffer) => (k.bzero(buffer, 2), k.kmem_free(buffer));
  await clean({
    callbacks: { scrub },
    put(q) {
      const buffer = k.kmem_alloc(2, k.KM_NOSLEEP);
      const mp = k.esballoc(buffer, 2, k.BPRI_MED, { free_func: scrub, free_arg: buffer });
      k.appendBytes(mp, "ab");
      k.qreply(q, mp);
    },
  });
});

inPut("kmem_zalloc clears, kmem_alloc does not, and KM_NOSLEEP fails when memory is short", () => {
  const [clear, dirty] = [k.kmem_zalloc(Unit, k.KM_NOSLEEP), k.kmem_alloc(Unit, k.KM_NOSLEEP)];
  same([clear.count, dirty.count === 0, k.kmem_alloc(TOO_BIG, k.KM_NOSLEEP)], [0, false, 0]);
  k.kmem_free(clear, Unit.size);
  k.kmem_free(dirty);
  k.kmem_free(k.kmem_alloc(0, k.KM_NOSLEEP), 0);
});

Deno.test("the alloc fault fails each way of allocating, but never KM_SLEEP", async () => {
  const failures = new Set();
  const nothing = () => {};
  const attempt = (name, result) => result ? k.freemsg(result) : failures.add(name);
  await clean({
    faults: ["alloc"],
    schedules: 80,
    callbacks: { nothing },
    open() {
      k.kmem_free(k.kmem_alloc(Unit, k.KM_SLEEP), Unit.size);
    },
    put(q) {
      const mp = k.allocb(4);
      if (!mp) return failures.add("allocb");
      for (const name of ["dupb", "dupmsg", "copyb", "copymsg"]) attempt(name, k[name](mp));
      attempt("msgpullup", k.msgpullup(mp, -1));
      attempt("esballoc", k.esballoc(q.state, 4, 0, { free_func: nothing, free_arg: 0 }));
      if (!k.testb(1)) failures.add("testb");
      const memory = k.kmem_alloc(4, k.KM_NOSLEEP);
      if (memory) k.kmem_free(memory);
      else failures.add("kmem_alloc");
      k.freemsg(mp);
    },
  });
  equal(failures.size, 9, [...failures].join());
});

Deno.test("cmn_err writes to the console, and CE_PANIC stops the machine", async () => {
  const { stderr } = await clean({
    put() {
      for (const level of [k.CE_CONT, k.CE_NOTE, k.CE_WARN]) k.cmn_err(level, "a");
    },
  });
  equal(stderr, "aNOTICE: a\nWARNING: a\n");
  await breaks("assertion", /panics: gone/, { put: () => k.cmn_err(k.CE_PANIC, "gone") });
});

const onSolaris = (name, put, script = {}) =>
  Deno.test(`${name}, on Solaris`, async () =>
    void await clean({ platform: "solaris", put, ...script }));

onSolaris("adjmsg trims the leading blocks of one type, and frees those that it empties", () => {
  const mp = chain(block("ab", k.M_PROTO), block("cd", k.M_PROTO), "data");
  same([k.adjmsg(mp, -5), k.adjmsg(mp, -3), texts(mp)], [false, true, ["a", "data"]]);
  k.freemsg(mp);
});

onSolaris("pullupmsg, msgpullup and copyb give more than they are asked for", () => {
  const mp = chain("xabcd", "ef");
  mp.b_rptr++;
  const [copy, whole] = [k.copyb(mp), k.msgpullup(mp, 1)];
  same([k.peek(copy.b_rptr - 1), texts(whole)], [120, ["abcdef"]]);
  same([k.pullupmsg(mp, 1), texts(mp)], [true, ["abcd", "ef"]]);
  k.freemsg(chain(mp, copy, whole));
});

onSolaris("flushq takes any flag but FLUSHDATA for FLUSHALL", (q) => {
  k.putq(q, block("x", k.M_CTL));
  k.flushq(q, k.FLUSHW);
  equal(k.qsize(q), 0);
});

const returned = (unit) => void unit.count++;

onSolaris("only desballoc's free routine runs inside freeb and flushq", (q) => {
  const lend = (call) => call(q.state, 4, k.BPRI_MED, { free_func: returned, free_arg: q.state });
  k.freeb(lend(k.desballoc));
  k.putq(q, lend(k.desballoc));
  k.flushq(q, k.FLUSHALL);
  k.freeb(k.esballoc(q.state, 4, k.BPRI_MED, { free_func: k.wakeup, free_arg: 0 }));
  equal(q.state.count, 2);
}, { callbacks: { returned } });

Deno.test("Solaris reads a frtn_t when the block is freed, and AIX has copied it", async () => {
  const put = (q) => {
    const frtn = FreeRoutine.at(k.kmem_zalloc(FreeRoutine.size, k.KM_NOSLEEP));
    frtn.free_func = findRoutine(k.wakeup).id;
    const mp = k.esballoc(q.state, 4, k.BPRI_MED, frtn);
    equal(mp.b_datap.db_frtnp, frtn);
    k.kmem_free(frtn.addr, FreeRoutine.size);
    k.freeb(mp);
  };
  await clean({ put });
  await breaks("use-after-free", /frees a lent block/, { platform: "solaris", put });
});

Deno.test("under --faults band, a putq that must make a band can fail", async () => {
  const queueing = (band) => ({
    faults: ["band"],
    schedules: 20,
    put: (q) => (k.putq(q, block("x", k.M_DATA, band)), k.flushq(q, k.FLUSHALL)),
  });
  await clean(queueing(0));
  await breaks("leak", /message/, queueing(1));
});
