import assert from "node:assert/strict";
import { FLUSHBAND, FLUSHR, FLUSHW, M_PROTO } from "../../../runtime/model/constants.ts";
import { contextWith, entryWith, proposed } from "./testing.ts";
import { hints } from "./hints.ts";
import { flips } from "./operands.ts";
import { values } from "./values.ts";

const FILLER = 0xbbd6e9cb | 0;

/** What an operator makes of one step, in which block 0 made one test, and went on to no other block. */
function tried(operator, step, test, operands, successors = [1, 2]) {
  const blocks = [successors, [], [], []].map((successors) => ({
    successors,
    lines: [1],
    calls: [],
  }));
  const context = contextWith({ code: { blocks, tests: [{ block: 0, kind: "equal", ...test }] } });
  const comparison = {
    test: 0,
    step: 0,
    reads: [],
    fresh: operands.reads?.length ?? 0,
    fields: [],
    answers: [],
    ...operands,
  };
  return proposed(operator, entryWith([step]), { comparisons: [comparison] }, context);
}

const request = (control) => ({ do: "write", count: 1, message: { type: M_PROTO, control } });
const controls = (trials) => trials.map(([{ message }]) => message.control);

Deno.test("flips gives the values that turn a test the other way", () => {
  assert.deepEqual(flips({ kind: "equal" }, 3, 9), [9]);
  assert.deepEqual(flips({ kind: "order" }, 3, 9), [10, 9]);
  assert.deepEqual(flips({ kind: "equal", mask: 4 }, 3, 0), [7]);
});

Deno.test("a command is tried as each label of the switch that it came to", () => {
  const step = { do: "ioctl", command: 0x7777 };
  const trials = tried(hints, step, { kind: "switch", cases: [0x6101, 0x6102] }, {
    left: 0x7777,
    right: 0,
  }, [0, 1, 2]);
  assert.deepEqual(trials.map(([{ command }]) => command), [0x6101, 0x6102]);
});

Deno.test("the field that was read gets the other operand, in the byte order that it was read in", () => {
  const operands = { left: 0x0102, right: 0x0708, reads: [{ offset: 4, size: 2 }] };
  const fieldOf = (bytes) =>
    controls(tried(hints, request([2, 1, 0, 0, ...bytes]), { isConstant: true }, operands));
  assert.deepEqual(fieldOf([2, 1]), [[2, 1, 0, 0, 8, 7]]);
  assert.deepEqual(fieldOf([1, 2]), [[2, 1, 0, 0, 7, 8]]);
  assert.deepEqual(fieldOf([9, 9]).filter((control) => control[4] !== 9), []);
});

Deno.test("a length is tried on both sides of its bound", () => {
  const test = { kind: "order", isConstant: true };
  const trials = tried(hints, request(Array(92).fill(0)), test, { left: 92, right: 20 });
  assert.deepEqual(new Set(controls(trials).map(({ length }) => length)), new Set([19, 20]));
});

Deno.test("unset memory is tried with the small number that it is compared with, and never sent", () => {
  const step = request([0, 0, 0, 0]);
  assert.deepEqual(tried(hints, step, {}, { left: FILLER, right: 2 }), [[
    { do: "litter", word: 2 },
    step,
  ]]);
  assert.deepEqual(tried(hints, step, {}, { left: FILLER, right: 5000 }), []);
});

Deno.test("the field behind a failed lookup is offered live values, and one behind a bound is not", () => {
  const operands = { left: 0, right: 0, reads: [{ offset: 4, size: 4 }] };
  const borrowed = (test) =>
    tried(values, request(Array(8).fill(0)), test, operands).flat().flatMap(({ borrow }) =>
      borrow ?? []
    );
  const all = borrowed({ isPointer: true, isConstant: true });
  assert.ok(
    all.every(({ at }) => at === 4) && all.some(({ of, age }) => of === "queue" && age === 1),
  );
  assert.deepEqual(borrowed({ kind: "order" }), []);
});

Deno.test("an answer from outside that was tested is tried with the bits that turn the test", () => {
  const answers = [{ source: "status", value: 1, isFlag: false, step: 0, earlier: [] }];
  const operands = { left: 1, right: 0, answers, freshAnswers: 1 };
  const [[step]] = tried(
    hints,
    { do: "call", what: "interrupt" },
    { isConstant: true, mask: 4 },
    operands,
  );
  assert.deepEqual(step.answers, { status: [5] });
});

Deno.test("a flush gets the side or the band that the code tests for, and always some side", () => {
  const flushes = (mask, how) =>
    tried(hints, { do: "flush", how }, { isConstant: true, mask }, {
      left: how,
      right: 0,
      reads: [{ offset: 0, size: 1 }],
    }).map(([{ how, band }]) => [how, band]);
  assert.deepEqual(flushes(FLUSHBAND, FLUSHW), [[FLUSHW, 1]]);
  assert.deepEqual(flushes(FLUSHR, FLUSHR | FLUSHW), [[FLUSHW, undefined]]);
  assert.deepEqual(flushes(FLUSHW, FLUSHW), []);
});
