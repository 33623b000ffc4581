import * as k from "../../mod.ts";
import { breaks, clean, warns } from "../ddi/testdata/harness.ts";

const Box = k.struct("box", {
  n: k.i32,
  flag: k.bool,
  mp: k.pointer(k.Message),
  row: k.array(k.u8, 2),
});
const tick = () => {};

/** Module code that is given a box. */
const using = (code) => ({
  callbacks: { tick },
  async open(q) {
    const box = await k.kmem_zalloc(Box, k.KM_NOSLEEP);
    await code(box, q);
    k.kmem_free(box);
  },
});

const FAULTS = [
  [/stores the text "none" in box\.n$/, (box) => box.n = "none"],
  [/stores a promise in box\.n$/, (box) => box.n = Promise.resolve(1)],
  [/stores the text "false" in box\.flag$/, (box) => box.flag = "false"],
  [/stores a number in box\.mp$/, (box, q) => box.mp = q.addr],
  [/stores the text "a" in box\.row$/, (box) => box.row.set(0, "a")],
  [/passes the text "soon" as argument 3 of timeout\(\)/, (_, q) => k.timeout(tick, q, "soon")],
  [/passes the text "long" as argument 1 of delay\(\)/, () => k.delay("long")],
  [/passes a bigint or a symbol to untimeout\(\)/, () => k.untimeout(1n)],
];

Deno.test("wrong-type: a value that would be lost is an error", async () => {
  for (const [pattern, code] of FAULTS) await breaks("wrong-type", pattern, using(code));
  await breaks("wrong-type", /a bigint or a symbol to close/, { process: (sys) => sys.close(1n) });
});

Deno.test("wrong-type: digits work as their number, and are a warning that hides no error", async () => {
  await warns("wrong-type", /"1"/, using((_, q) => k.untimeout(k.timeout(tick, q, "1"))));
  await breaks("wrong-type", /"x"/, using((box) => ["1", "x"].forEach((text) => box.n = text)));
});

Deno.test("wrong-type: what C would take is no finding, nor is text where it belongs", async () => {
  await clean(using(async (box, q) => {
    for (const value of [1.5, true, q, null, undefined]) box.n = value;
    for (const value of [true, 1, q, null]) box.flag = value;
    for (const value of [null, undefined, 0]) box.mp = value;
    k.strlog(1, 1, 1, k.SL_TRACE, "text");
    await k.delay(1);
  }));
});

Deno.test("assertion: a module may throw what cannot be made text", async () => {
  for (const thrown of [Object.create(null), Object.assign(new Error(), { message: 5 })]) {
    await breaks("assertion", /fails: (5|.*null prototype)/, {
      put() {
        throw thrown;
      },
    });
  }
});
