import assert from "node:assert/strict";
import { M_DATA, M_PROTO } from "../../runtime/model/constants.ts";
import { I_LINK, I_PUSH } from "../../runtime/model/stropts.ts";
import { soloWorkload } from "../workload/workload.ts";
import { advancesOf } from "./advances.ts";
import { mayBeCommand, withinBounds } from "./bounds.ts";
import { Corpus } from "./corpus.ts";
import { writersOf } from "./unblocking.ts";

const VOCABULARY = { subjects: [], own: {} };
const OPEN = { do: "open", driver: "d", push: [] };
const ioctl = (command, more = {}) => ({ do: "ioctl", command, data: [0, 0, 0, 0], ...more });

/** The scripts that go on from some steps, of whose last the code has read some fields. */
function advances(steps, { fields = [], needs = [], isData = true } = {}) {
  const during = steps.length - 1;
  const reads = fields.map(([offset, size]) => ({ offset, size, during, site: 0, isData }));
  const evidence = { observations: { reads }, serials: steps.map(() => 0) };
  return advancesOf({ steps, needs }, evidence, VOCABULARY, new Corpus()).map(({ steps }) => steps);
}

Deno.test("a word that was read is tried as a pointer only if the ioctl is transparent", () => {
  const dataOf = (step) => advances([step], { fields: [[0, 4]] }).map(([{ data }]) => data);
  assert.deepEqual(dataOf(ioctl(1)), []);
  assert.deepEqual(dataOf(ioctl(1, { transparent: true })), [[0, 0, 0, 0x70]]);
});

Deno.test("a known command is tried in its other form", () => {
  const formsOf = (transparent) =>
    advances([ioctl(1, { known: true, transparent })]).map(([step]) => step.transparent);
  assert.deepEqual([formsOf(undefined), formsOf(true)], [[true], [undefined]]);
});

Deno.test("a request that is refused after others is tried from a second stream", () => {
  const steps = [OPEN, ioctl(1), ioctl(2)];
  assert.deepEqual(advances(steps), []);
  const [moved] = advances(steps, { needs: [{ target: 7, step: 2 }] });
  assert.deepEqual(moved, [...steps.slice(0, 2), { ...OPEN, minor: undefined, stream: 1 }, {
    ...ioctl(2),
    stream: 1,
  }]);
});

Deno.test("a field of 0 that leads back to the primitive is tried as an offset", () => {
  const steps = [{ do: "write", count: 1, message: { type: M_PROTO, control: Array(64).fill(0) } }];
  assert.deepEqual(advances(steps, { fields: [[0, 4], [8, 4]], isData: false }), []);
  const [[{ message }]] = advances(steps, { fields: [[0, 4], [8, 4], [0, 2]], isData: false });
  assert.notEqual(message.control[message.control[8]], 0);
});

Deno.test("text that starts with a special byte is tried with that byte at its end too", () => {
  const dataOf = (data) =>
    advances([{ do: "receive", count: 1, message: { type: M_DATA, data } }])
      .map(([{ message }]) => message.data);
  assert.deepEqual(dataOf([0x61, 0x62]), []);
  assert.deepEqual(dataOf([0x7e, 0x62]), [[0x7e, 0x62, 0x7e]]);
});

Deno.test("the writers of a field end at the write, before any step that undoes it", () => {
  const steps = [OPEN, ioctl(1), ioctl(2)];
  const writes = [1, 2].map((step) => ({ field: "state", line: step, step }));
  assert.deepEqual(writersOf("state", [{ steps, writes }]), [steps.slice(0, 2), steps]);
});

Deno.test("a command of the stream head's goes by I_STR, unless it is for a link", () => {
  assert.deepEqual([I_PUSH, I_LINK].map(mayBeCommand), [true, false]);
  const workload = soloWorkload([I_PUSH, 1].map((each) => ioctl(each, { transparent: true })));
  const { steps } = withinBounds(workload, VOCABULARY).processes[0];
  assert.deepEqual(steps.map(({ transparent }) => transparent), [undefined, true]);
});
