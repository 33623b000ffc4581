import assert from "node:assert/strict";
import { M_DATA } from "../../../runtime/model/constants.ts";
import type { WorkloadStep } from "../../workload/workload.ts";
import { extremesOf } from "./fields.ts";

/** The steps that take the place of one, of whose data the code has read some fields. */
function variants(step: WorkloadStep, ...fields: [offset: number, size: number][]) {
  const reads = fields.map(([offset, size]) => ({
    offset,
    size,
    during: 0,
    site: 0,
    isData: true,
  }));
  const evidence = { observations: { comparisons: [], reads }, serials: [0] };
  return extremesOf([step], evidence, { subjects: [], own: {} }).map(({ steps }) => steps.at(-1));
}

const includes = (all: unknown[], one: unknown) =>
  assert.ok(all.some((each) => JSON.stringify(each) === JSON.stringify(one)), String(one));

Deno.test("a field that was read is tried at its edges", () => {
  const ioctl = { do: "ioctl", command: 1, data: [7, 0, 0, 0, 0, 0, 0, 0] };
  const edges = variants(ioctl, [4, 4]).map(({ data }) => data);
  includes(edges, [7, 0, 0, 0, 255, 255, 255, 255]);
  includes(edges, [7, 0, 0, 0, 255, 255, 255, 127]);
  assert.ok(edges.every((data) => data[1] === 0));
});

Deno.test("data is cut and split one byte short of a read, and its last escape is repeated", () => {
  const message = { type: M_DATA, data: [0xc0, 0xdb, 0xdc, 0x61, 0x61, 0x61] };
  const all = variants({ do: "receive", message, count: 1 }, [4, 2]).map((step) => step.message);
  includes(all.map(({ data }) => data), message.data.slice(0, 5));
  includes(all.map(({ splitAt }) => splitAt), 5);
  const long = all.filter(({ data }) => data.length > 4000).map(({ data }) => data.slice(0, 7));
  includes(long, [0xc0, 0xdb, 0xdc, 0xdb, 0xdc, 0xdb, 0xdc]);
});
