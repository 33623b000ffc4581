import { deepStrictEqual, equal, ok } from "node:assert/strict";
import fc from "fast-check";
import { passInline } from "../../props/testing.ts";
import { utility } from "../ddi/utility.ts";
import { streams, writeQueue } from "../head/stream.ts";
import { bcanput } from "./flow.ts";
import { blockOf, freemsg } from "./message.ts";
import { flushband, flushq, getq, insq, messagesOn, putbq, putq, rmvq } from "./queue.ts";
import * as api from "../../mod.ts";

const HIWAT = 8;
const LOWAT = 3;
const BANDS = [0, 1, 2, 3];

/** A queue as the manuals describe it, on a plain array. */
class Reference {
  messages = [];
  full = new Set();
  wanted = new Set();
  wantsMessage = true;
  noenable = false;
  enabled = false;
  backEnabled = false;

  constructor(platform) {
    this.solaris = platform === "solaris";
  }

  counts(band) {
    const mine = this.messages.filter((each) => each.rank % 256 === band);
    return {
      bytes: mine.flatMap((each) => each.sizes).reduce((a, b) => a + b, 0),
      blocks: mine.flatMap((each) => each.sizes).length,
    };
  }

  atHighMark(band) {
    const { bytes, blocks } = this.counts(band);
    return bytes >= HIWAT || (this.solaris && blocks >= HIWAT);
  }

  drained(band) {
    const { bytes, blocks } = this.counts(band);
    return blocks === 0 || (this.solaris ? bytes < LOWAT && blocks < LOWAT : bytes <= LOWAT);
  }

  insert(at, message, urgent) {
    this.messages.splice(at, 0, message);
    if (this.atHighMark(message.rank % 256)) this.full.add(message.rank % 256);
    if (urgent || (!this.noenable && this.wantsMessage)) this.enabled = true;
  }

  isUrgent({ rank }) {
    return rank === 256 || (rank > 0 && !this.noenable);
  }

  remove(message) {
    this.messages.splice(this.messages.indexOf(message), 1);
    const band = message.rank % 256;
    if (this.solaris ? !this.atHighMark(band) : this.drained(band)) this.full.delete(band);
  }

  relieve(band) {
    if (this.drained(band) && this.wanted.delete(band)) this.backEnabled = true;
  }

  putq(message) {
    this.insert(
      this.messages.filter(({ rank }) => rank >= message.rank).length,
      message,
      this.isUrgent(message),
    );
  }

  putbq(message) {
    this.insert(
      this.messages.filter(({ rank }) => rank > message.rank).length,
      message,
      message.rank === 256,
    );
  }

  insq(at, message) {
    const ranks = this.messages.toSpliced(at, 0, message).map(({ rank }) => rank);
    const ordered = ranks.every((rank, index) => index === 0 || ranks[index - 1] >= rank);
    if (ordered) this.insert(at, message, false);
    return ordered;
  }

  getq() {
    const [first] = this.messages;
    this.wantsMessage = first === undefined;
    if (first) this.remove(first);
    this.relieve(first ? first.rank % 256 : 0);
    return first;
  }

  rmvq(message) {
    this.remove(message);
    this.relieve(message.rank % 256);
  }

  flush(all, inBand) {
    for (const message of [...this.messages]) {
      if (inBand(message.rank) && (all || ![api.M_CTL, api.M_PCSIG].includes(message.type))) {
        this.remove(message);
      }
    }
    BANDS.forEach((band) => this.relieve(band));
  }

  canput(band) {
    if (this.full.has(band)) this.wanted.add(band);
    return !this.full.has(band);
  }
}

const shape = fc.record({
  type: fc.constantFrom(
    api.M_DATA,
    api.M_DATA,
    api.M_PROTO,
    api.M_CTL,
    api.M_DELAY,
    api.M_PCPROTO,
    api.M_PCSIG,
  ),
  band: fc.constantFrom(0, 0, 0, 1, 3),
  sizes: fc.array(fc.integer({ min: 0, max: 4 }), { minLength: 1, maxLength: 3 }),
});

const step = fc.record({
  name: fc.constantFrom(
    ...["putq", "putq", "putq", "putbq", "insq", "getq", "getq", "rmvq", "canput", "canput"],
    ...["flushq", "flushband", "noenable"],
  ),
  shape,
  at: fc.nat(20),
  all: fc.boolean(),
});

function make({ type, band, sizes }) {
  const blocks = sizes.map((size, index) =>
    blockOf(index === 0 ? type : api.M_DATA, new Uint8Array(size))
  );
  blocks.forEach((bp, index) => bp.b_cont = blocks[index + 1] ?? null);
  blocks[0].b_band = band;
  return { mp: blocks[0], type, sizes, rank: type >= api.QPCTL ? 256 : band };
}

function apply(q, model, { name, shape, at, all }) {
  const flag = all ? api.FLUSHALL : api.FLUSHDATA;
  if (name === "putq" || name === "putbq") {
    const message = make(shape);
    ({ putq, putbq })[name](q, message.mp);
    model[name](message);
  } else if (name === "insq") {
    const message = make(shape);
    const place = at % (model.messages.length + 1);
    const accepted = insq(q, model.messages[place]?.mp ?? null, message.mp);
    equal(accepted, model.insq(place, message));
    if (!accepted) freemsg(message.mp);
  } else if (name === "getq") {
    const mp = getq(q);
    equal(mp, model.getq()?.mp ?? null);
    freemsg(mp);
  } else if (name === "rmvq" && model.messages.length > 0) {
    const message = model.messages[at % model.messages.length];
    rmvq(q, message.mp);
    model.rmvq(message);
    freemsg(message.mp);
  } else if (name === "canput") equal(bcanput(q, shape.band), model.canput(shape.band));
  else if (name === "flushq") {
    flushq(q, flag);
    model.flush(all, () => true);
    model.enabled = model.messages.some((each) =>
      model.isUrgent(each) || (model.wantsMessage && !model.noenable)
    );
  } else if (name === "flushband") {
    flushband(q, shape.band, flag);
    model.flush(
      all,
      (rank) => rank === shape.band || (model.solaris && rank === 256 && shape.band === 0),
    );
  } else if (name === "noenable") {
    q.q_flag ^= api.QNOENB;
    model.noenable = !model.noenable;
  }
}

function compare(q, sender, model) {
  const expected = model.messages.map(({ mp }) => mp.addr);
  deepStrictEqual(messagesOn(q).map(({ addr }) => addr), expected);
  deepStrictEqual(
    messagesOn(q).map(({ b_prev }) => b_prev?.addr),
    [undefined, ...expected].slice(0, -1),
  );
  equal(q.q_last?.addr, expected.at(-1));
  equal(q.q_count, model.counts(0).bytes);
  const has = (queue, flag) => (queue.q_flag & flag) !== 0;
  deepStrictEqual(
    [api.QFULL, api.QWANTW, api.QWANTR, api.QENAB].map((flag) => has(q, flag)),
    [model.full.has(0), model.wanted.has(0), model.wantsMessage, model.enabled],
  );
  equal(has(sender, api.QENAB), model.backEnabled);
  for (let band = q.q_bandp, number = 1; band !== null; band = band.qb_next, number++) {
    const mine = model.messages.filter(({ rank }) => rank === number);
    deepStrictEqual([band.qb_first?.addr, band.qb_last?.addr], [
      mine[0]?.mp.addr,
      mine.at(-1)?.mp.addr,
    ]);
    equal(band.qb_count, model.counts(number).bytes);
    equal(
      band.qb_flag,
      (model.full.has(number) ? api.QB_FULL : 0) | (model.wanted.has(number) ? api.QB_WANTW : 0),
    );
  }
  q.q_flag &= ~api.QENAB;
  sender.q_flag &= ~api.QENAB;
  model.enabled = model.backEnabled = false;
}

const sink = api.driver({
  name: "sink",
  flags: api.STR_MPSAFE,
  hiwat: HIWAT,
  lowat: LOWAT,
  write: { service() {} },
});

const inKernel = utility("test", (body) => body());

for (const platform of ["aix", "solaris"]) {
  Deno.test(`putq, putbq, getq, insq, rmvq, flushq and canput match a reference queue on ${platform}`, async () => {
    let details;
    await passInline(async (sys) => {
      const fd = await sys.open("/dev/sink");
      await sys.ioctl(fd, api.I_PUSH, "qmod");
      await sys.settle();
      inKernel(() => {
        const sender = writeQueue(streams()[0]).q_next;
        const q = sender.q_next;
        const property = fc.property(fc.array(step, { maxLength: 60, size: "max" }), (steps) => {
          flushq(q, api.FLUSHALL);
          q.q_flag = q.q_flag & ~(api.QNOENB | api.QENAB) | api.QWANTR;
          sender.q_flag &= ~api.QENAB;
          const model = new Reference(platform);
          for (const each of steps) {
            apply(q, model, each);
            compare(q, sender, model);
          }
        });
        details = fc.check(property, { seed: 2, numRuns: 300 });
        flushq(q, api.FLUSHALL);
      });
    }, { modules: [sink], platform, schedules: 1 });
    ok(!details.failed, `${fc.defaultReportMessage(details)}\n${details.errorInstance}`);
    equal(details.numRuns, 300);
  });
}
