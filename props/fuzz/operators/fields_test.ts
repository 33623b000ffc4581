import assert from "node:assert/strict";
import { M_DATA, M_PROTO } from "../../../runtime/model/constants.ts";
import { entryWith, proposed } from "./testing.ts";
import { fields } from "./fields.ts";

/** The steps that take the place of one, of which the code has read some fields. */
function variants(step, read = [], isData = true) {
  const reads = read.map(([offset, size]) => ({ offset, size, during: 0, site: 0, isData }));
  return proposed(fields, entryWith([step]), { reads }).flat();
}

const ioctl = (more = {}) => ({ do: "ioctl", command: 1, data: [7, 0, 0, 0, 0, 0, 0, 0], ...more });
const has = (all, one) => all.some((each) => JSON.stringify(each) === JSON.stringify(one));

Deno.test("a field that was read is tried at its edges, and no other is", () => {
  const edges = variants(ioctl(), [[4, 4]]).flatMap(({ data }) => data ? [data] : []);
  assert.ok(has(edges, [7, 0, 0, 0, 255, 255, 255, 255]));
  assert.ok(has(edges, [7, 0, 0, 0, 255, 255, 255, 127]));
  assert.ok(edges.every((data) => !data[1]));
});

Deno.test("each request is sent empty, though the code has read nothing of it", () => {
  assert.ok(has(variants(ioctl({ transparent: true })), { do: "ioctl", command: 1 }));
});

Deno.test("extremes share a run unless the request changes the module's state", () => {
  const reads = [{ offset: 4, size: 4, during: 0, site: 0, isData: true }];
  const longest = (more) =>
    Math.max(
      ...proposed(fields, entryWith([ioctl()], more), { reads }).map(({ length }) => length),
    );
  assert.ok(longest({}) > 3);
  assert.equal(longest({ changesState: true, writes: [{ field: "state", step: 0 }] }), 1);
});

Deno.test("data is cut and split one byte short of a read, and its last escape is repeated", () => {
  const message = { type: M_DATA, data: [0xc0, 0xdb, 0xdc, 0x61, 0x61, 0x61] };
  const all = variants({ do: "receive", message, count: 1 }, [[4, 2]]).map((step) => step.message);
  assert.ok(has(all.map(({ data }) => data), message.data.slice(0, 5)));
  assert.ok(has(all.map(({ splitAt }) => splitAt), 5));
  const long = all.filter(({ data }) => data.length > 4000).map(({ data }) => data.slice(0, 7));
  assert.ok(has(long, [0xc0, 0xdb, 0xdc, 0xdb, 0xdc, 0xdb, 0xdc]));
});

Deno.test("a word that was read is tried as a pointer only if the ioctl is transparent", () => {
  const points = (step) =>
    has(variants(step, [[4, 4]]).map(({ data }) => data), [7, 0, 0, 0, 0, 0, 0, 0x70]);
  assert.deepEqual([points(ioctl()), points(ioctl({ transparent: true }))], [false, true]);
});

Deno.test("a known command is tried in its other form", () => {
  const otherForm = (transparent) =>
    variants(ioctl({ known: true, transparent })).find(({ data }) => data).transparent;
  assert.deepEqual([otherForm(undefined), otherForm(true)], [true, undefined]);
});

Deno.test("a field of 0 that leads back to the primitive is tried as an offset", () => {
  const step = { do: "write", count: 1, message: { type: M_PROTO, control: Array(64).fill(0) } };
  const leads = (read) =>
    variants(step, read, false).some(({ message: { control } }) =>
      control[8] < 64 && control[control[8]] > 0
    );
  assert.deepEqual([leads([[0, 4], [8, 4]]), leads([[0, 4], [8, 4], [0, 2]])], [false, true]);
});

Deno.test("text that starts with a special byte is tried with that byte at its end too", () => {
  const dataOf = (data) =>
    variants({ do: "receive", count: 1, message: { type: M_DATA, data } }).map(({ message }) =>
      message.data
    );
  assert.ok(!has(dataOf([0x61, 0x62]), [0x61, 0x62, 0x61]));
  assert.ok(has(dataOf([0x7e, 0x62]), [0x7e, 0x62, 0x7e]));
});

Deno.test("a transparent command is tried at an address where its copy fails", () => {
  const bad = { do: "ioctl", command: 1, known: true, transparent: true };
  assert.ok(has(variants(ioctl({ known: true, transparent: true })), bad));
});
