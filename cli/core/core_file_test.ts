import { deepEqual, doesNotMatch, equal, match, ok, throws } from "node:assert/strict";
import fc from "fast-check";
import { InputError } from "../../runtime/model/input_error.ts";
import { field, inlineCore, open } from "../strdb/testing.ts";
import { CORE_VERSION, decodeCore, encodeCore } from "./core_file.ts";
import { Image } from "./image.ts";
import { surveyOf } from "./survey.ts";
import hoard from "../strdb/testdata/hoard.ts";

const core = await inlineCore(hoard);
const file = new Uint8Array(encodeCore(core));
const SEED = 6;
const TOUR =
  (":S,v,s,la,lm hoard 47,ll hoard 47,d,cpus,locks,globals,qh hoard 47,p,^P,o,n,?,p,b,^P,^R,^P," +
    "b,f,m,:o,^P,d,d,^P,^P,^P,^P,i,i,:x totals,:b totals,:x ??,:x kernel 18000,:x holds 18400")
    .split(",");

async function tour(damaged) {
  const strdb = open(damaged);
  for (const command of TOUR) doesNotMatch(await strdb(command), /[^\P{Cc}\n]/u);
}

/** The path to every value in some JSON. */
function pathsOf(value, path = []) {
  const children = typeof value === "object" ? Object.entries(value) : [];
  return [path, ...children.flatMap(([key, child]) => pathsOf(child, [...path, key]))];
}

Deno.test("a core comes back whole from its file, which holds only the memory in use", () => {
  deepEqual(decodeCore(encodeCore(core), "c"), core);
  ok(core.segments.reduce((sum, { bytes }) => sum + bytes.length, 0) < 256 << 10);
  ok(file.length < 32 << 10);
});

Deno.test("an empty, foreign, truncated, altered or newer file is refused by its cause", () => {
  const refusals = [
    [new Uint8Array(), /^c is empty/],
    [new TextEncoder().encode("\x7fELF and so on"), /^c is not a qsafe core file/],
    [file.subarray(0, 20), /^c is damaged: it is truncated/],
    [file.subarray(0, file.length - 1), /^c is damaged: it is truncated to \d+ of its \d+ bytes/],
    [file.with(900, file[900] ^ 1), /^c is damaged: its checksum/],
    [new Uint8Array([...file, 0]), /^c is damaged/],
    [file.with(8, CORE_VERSION + 1), /of version \d+.* a newer qsafe/],
    [
      encodeCore({ ...core, manifest: { ...core.manifest, streams: [{}] } }),
      /damaged: manifest\.streams\[0\]/,
    ],
  ];
  for (const [bytes, cause] of refusals) {
    throws(
      () => decodeCore(bytes, "c"),
      (error) => error instanceof InputError && cause.test(error.message),
    );
  }
});

Deno.test("any change to a byte, and any cut, is refused", () => {
  const position = fc.oneof(fc.nat(63), fc.nat(file.length - 1));
  fc.assert(
    fc.property(position, fc.integer({ min: 1, max: 255 }), (at, flip) => {
      throws(() => decodeCore(file.with(at, file[at] ^ flip), "c"), InputError);
      throws(() => decodeCore(file.subarray(0, at), "c"), InputError);
    }),
    { seed: SEED, numRuns: 500 },
  );
});

Deno.test("a manifest with wrong values under a good checksum is refused or harmless", async () => {
  const used = ["queue", "msgb", "datab", "block", "vault", "counts", "totals", "holds", "hold"];
  const paths = pathsOf(core.manifest).slice(1).filter(([part, index]) =>
    part === "layouts" ? used.includes(core.manifest.layouts[index]?.name) : part !== "routines"
  );
  const numbers = fc.oneof(fc.nat(70), fc.constantFrom(0, -1, 2 ** 31, 2 ** 32 - 1));
  const texts = fc.constantFrom("", "struct", "array", "pointer", "queue", "__proto__", "\x1b[2J");
  const edit = fc.tuple(
    fc.nat(paths.length - 1),
    numbers,
    texts,
    fc.constantFrom(null, [], {}),
    fc.nat(30),
  );
  let opened = 0;
  await fc.assert(
    fc.asyncProperty(fc.array(edit, { minLength: 1, maxLength: 6 }), async (edits) => {
      const manifest = structuredClone(core.manifest);
      for (const [index, number, text, other, odds] of edits) {
        const holder = paths[index].slice(0, -1).reduce((value, key) => value?.[key], manifest);
        const key = paths[index].at(-1);
        const old = holder?.[key];
        if (odds === 17 && old !== undefined) holder[key] = other;
        else if (typeof old === "number") holder[key] = number;
        else if (typeof old === "string") holder[key] = text;
      }
      let damaged;
      try {
        damaged = decodeCore(encodeCore({ ...core, manifest }), "c");
      } catch (error) {
        return void ok(error instanceof InputError);
      }
      opened++;
      await tour(damaged);
    }),
    { seed: SEED, numRuns: 150 },
  );
  ok(opened > 50);
});

Deno.test("a structure that contains itself is shown only so far", async () => {
  const manifest = structuredClone(core.manifest);
  const target = manifest.layouts.findIndex(({ name }) => name === "vault");
  const element = { kind: "struct", size: 0, target };
  for (const each of manifest.layouts[target].fields) {
    each.type = { kind: "array", size: 2 ** 31, element };
  }
  match(await open({ ...core, manifest })(":qh hoard 47", "o", "n", "p"), /^struct vault /);
});

Deno.test("memory with wild pointers and looping lists can be surveyed and toured", async () => {
  // Every word that holds an address in the core may come to hold any other.
  const image = new Image(core.manifest, core.segments);
  const pointers = core.segments.slice(0, 4).flatMap(({ start, bytes }, segment) =>
    Array.from(
      { length: bytes.length >> 2 },
      (_, index) => ({ segment, offset: 4 * index, value: image.word(start + 4 * index) }),
    )
  ).filter(({ value }) => image.bytes(value, 1).length > 0);
  const pointer = fc.nat(pointers.length - 1).map((index) => pointers[index]);
  const edit = fc.tuple(pointer, fc.oneof(pointer.map(({ value }) => value), fc.nat(2 ** 31 - 1)));
  await fc.assert(
    fc.asyncProperty(fc.array(edit, { minLength: 20, maxLength: 60 }), async (edits) => {
      const segments = core.segments.map(({ start, bytes }) => ({
        start,
        bytes: new Uint8Array(bytes),
      }));
      for (const [{ segment, offset }, value] of edits) {
        new DataView(segments[segment].bytes.buffer).setUint32(offset, value, true);
      }
      const manifest = { ...core.manifest, ...surveyOf(new Image(core.manifest, segments), 1) };
      await tour(decodeCore(encodeCore({ manifest, segments }), "c"));
    }),
    { seed: SEED, numRuns: 100 },
  );
});

Deno.test("a list that loops is walked once", () => {
  const segments = core.segments.map(({ start, bytes }) => ({
    start,
    bytes: new Uint8Array(bytes),
  }));
  const image = new Image(core.manifest, segments);
  const [oldest, newest] = core.manifest.streams;
  const { offset } = image.layout("stdata").fields.find(({ name }) => name === "next");
  const next = image.bytes(oldest.address + offset, 4);
  new DataView(next.buffer, next.byteOffset).setUint32(0, newest.address, true);
  deepEqual(surveyOf(image, 1).streams, core.manifest.streams);
});

Deno.test("a core of version 1 opens, whole", async () => {
  const bytes = Deno.readFileSync(new URL("./testdata/version1.core", import.meta.url));
  const strdb = open(decodeCore(bytes, "version1.core"));
  match(await strdb(":S", "why"), /^error\[assertion\]/m);
  match(await strdb("la hoard"), /ACTIVE Minor 0x00002f/);
  match(await strdb("locks"), /^vault\.lock .* wput\(\) on CPU \d +hoard\.ts:\d+/m);
  match(await strdb("qh hoard 47"), /^q_flag = 0x1029\n +QREADR\n +QWANTR\n +QUSE\n +QSYNCH$/m);
  equal(field(await strdb("o", "n"), "q_count"), "531");
  equal(field(await strdb("p"), "counts.debt"), "-3");
  match(await strdb("^P", "m", "m"), /\| banded$/m);
  match(await strdb("^P", "^P", "i"), /^qi_putp = 0x\w+ \(wput\)$/m);
  equal(field(await strdb(":x totals"), "bytes"), "537");
});
