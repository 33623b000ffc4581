import assert from "node:assert/strict";
import fc from "fast-check";
import * as k from "qsafe";
import { PLATFORMS } from "../../runtime/model/platform.ts";
import { passInline } from "../testing.ts";

const SEED = 20260;
const platforms = fc.constantFrom("aix", "hpux", "solaris", "tru64");

const message = fc.record({
  bytes: fc.constantFrom(0, 1, 2, 4, 8),
  rank: fc.constantFrom(0, 0, 0, 1, 2, 256),
});
const operation = fc.oneof(
  { weight: 5, arbitrary: fc.tuple(fc.constantFrom("putq", "putq", "putbq"), message) },
  { weight: 5, arbitrary: fc.tuple(fc.constantFrom("getq", "canput"), message) },
  { weight: 1, arbitrary: fc.tuple(fc.constantFrom("rmvq", "flushband", "flushq"), message) },
);

Deno.test("a queue's counts, order and flags follow the platform's table", async () => {
  const [hiwat, lowat] = [8, 4];
  const operations = fc.array(operation, { minLength: 20, maxLength: 60 });
  await fc.assert(
    fc.asyncProperty(platforms, operations, async (platform, steps) => {
      const { countsBlocks, bandZeroHasHighPriority } = PLATFORMS[platform];
      const model: { mp: k.Message; bytes: number; rank: number }[] = [];
      const bands = [0, 1, 2].map(() => ({ full: false, wanted: false }));
      const contents = (band: number) => model.filter(({ rank }) => (rank & 0xff) === band);
      const bytesIn = (band: number) => contents(band).reduce((sum, { bytes }) => sum + bytes, 0);
      const measure = (band: number) =>
        Math.max(bytesIn(band), countsBlocks ? contents(band).length : 0);
      const isDrained = (band: number) => measure(band) <= lowat - (countsBlocks ? 1 : 0);

      function remove(isTaken: (entry: typeof model[0], index: number) => boolean) {
        const taken = model.filter(isTaken);
        for (const entry of taken) model.splice(model.indexOf(entry), 1);
        for (const band of taken.map(({ rank }) => rank & 0xff)) {
          bands[band].full &&= countsBlocks ? measure(band) >= hiwat : !isDrained(band);
          bands[band].wanted &&= !isDrained(band);
        }
        return taken;
      }

      function apply(q: k.Queue, [name, { bytes, rank }]: typeof steps[0]) {
        const band = rank & 0xff;
        if (name === "putq" || name === "putbq") {
          const mp = k.allocb(bytes)!;
          mp.b_wptr += bytes;
          mp.b_band = band;
          if (rank === 256) mp.b_datap.db_type = k.M_PCPROTO;
          k[name](q, mp);
          const ahead = model.filter((each) => each.rank > rank - (name === "putq" ? 1 : 0));
          model.splice(ahead.length, 0, { mp, bytes, rank });
          bands[band].full ||= measure(band) >= hiwat;
        } else if (name === "canput") {
          assert.equal(k.bcanput(q, band), !bands[band].full);
          bands[band].wanted ||= bands[band].full;
        } else if (name === "getq") {
          const mp = k.getq(q);
          assert.equal(mp?.addr, remove((_, index) => index === 0)[0]?.mp.addr);
          if (mp !== null) k.freemsg(mp);
        } else if (name === "rmvq") {
          for (const { mp } of remove((_, index) => index === bytes)) {
            k.rmvq(q, mp);
            k.freemsg(mp);
          }
        } else if (name === "flushq") {
          k.flushq(q, k.FLUSHDATA);
          remove(() => true);
        } else {
          k.flushband(q, band, k.FLUSHDATA);
          remove((each) =>
            each.rank === band || (band === 0 && bandZeroHasHighPriority && each.rank === 256)
          );
        }
      }

      const subject = k.driver({
        name: "subject",
        flags: k.STR_MPSAFE,
        level: k.SQLVL_QUEUEPAIR,
        hiwat,
        lowat,
        open(rq) {
          const q = k.WR(rq);
          for (const step of steps) {
            apply(q, step);
            bands.forEach(({ full, wanted }, band) => {
              const flags = k.strqget(q, k.QFLAG, band).value;
              assert.deepEqual(
                [
                  k.strqget(q, k.QCOUNT, band).value,
                  (flags & (band === 0 ? k.QFULL : k.QB_FULL)) !== 0,
                  (flags & (band === 0 ? k.QWANTW : k.QB_WANTW)) !== 0,
                ],
                [bytesIn(band), full, wanted],
              );
            });
          }
          k.flushq(q, k.FLUSHALL);
        },
      });
      const open = async (sys: k.Sys) => void await sys.open("/dev/subject");
      await passInline(open, { modules: [subject], platform, schedules: 1 });
    }),
    { seed: SEED, numRuns: 60 },
  );
});

Deno.test("a stalled reader bounds memory, and a resumed one gets everything in order", async () => {
  const stream = fc.record({
    platform: platforms,
    device: fc.constantFrom("/dev/lo", "/dev/sp"),
    stack: fc.array(fc.constantFrom("qmod", "nullmod"), { maxLength: 3 }),
    band: fc.constantFrom(0, 0, 3),
    size: fc.integer({ min: 200, max: 256 }),
  });
  await fc.assert(
    fc.asyncProperty(stream, async ({ platform, device, stack, band, size }) => {
      // Each queue that takes part in flow control can hold its high-water mark and one message.
      const driverMark = device === "/dev/sp" ? 0x8000 : 512;
      const marks = [driverMark, driverMark, PLATFORMS[platform].headHiwat]
        .concat(stack.flatMap((name) => name === "qmod" ? [512, 512] : []));
      const most = marks.reduce((sum, mark) => sum + Math.ceil(mark / size), 0);
      const numbered = (index: number) => String(index).padEnd(size);
      let received = 0;
      await passInline(async (sys) => {
        const fd = await sys.open(device, k.O_RDWR | k.O_NONBLOCK);
        for (const name of stack) await sys.ioctl(fd, k.I_PUSH, name);
        let sent = 0;
        for (let refusals = 0; refusals < 2;) {
          if (await sys.ioctl(fd, k.I_CANPUT, band)) {
            await sys.putpmsg(fd, null, numbered(sent++), band, k.MSG_BAND);
            assert.ok(sent <= most, `${sent} messages were accepted`);
            refusals = 0;
          } else {
            refusals++;
            await sys.settle();
          }
        }
        await sys.fcntl(fd, k.F_SETFL, 0);
        for (received = 0; received < sent; received++) {
          assert.equal(await sys.readText(fd, size), numbered(received));
        }
        await sys.settle();
        assert.equal((await sys.ioctl(fd, k.I_NREAD)).messages, 0);
      }, { platform, schedules: 2 });
      assert.ok(received > 2);
    }),
    { seed: SEED, numRuns: 20 },
  );
});
