import assert from "node:assert/strict";
import { entryWith, proposed } from "./testing.ts";
import { fault } from "./fault.ts";

const [OPEN, IOCTL] = [{ do: "open", driver: "mux", push: [] }, { do: "ioctl", command: 1 }];

Deno.test("each chance is taken, with time to recover and without; and then those that recovery has", () => {
  const told = (steps, chances) =>
    proposed(fault, entryWith(steps), { chances })
      .map((trial) => trial.map((step) => step.nth ?? step.do).join(" "));
  assert.deepEqual(told([OPEN, IOCTL], [{ site: 0, step: 1, nth: 1 }]), [
    "open 1 ioctl drain",
    "open 1 ioctl pop pop pop close",
  ]);
  const chances = [{ site: 0, step: 0, nth: 1 }, { site: 0, step: 2, nth: 2 }];
  assert.equal(told([OPEN, { do: "fail", nth: 1 }, IOCTL], chances)[0], "open 1 2 ioctl drain");
});

Deno.test("a script that reads the clock is run as that wraps, once", () => {
  const firsts = (steps, readsClock) =>
    proposed(fault, entryWith(steps), { readsClock }).map(([first]) => first.do);
  assert.deepEqual(firsts([OPEN, IOCTL], true), ["age"]);
  assert.deepEqual([firsts([OPEN, IOCTL], false), firsts([{ do: "age" }, OPEN], true)], [[], []]);
});

Deno.test("a push that recovers from a failure is woken by a second process, and popped", () => {
  const pushing = { do: "open", driver: "qtest", push: ["m"] };
  const [{ workload }] = proposed(fault, entryWith([{ do: "fail", nth: 1 }, pushing]));
  assert.deepEqual(
    [workload.setup, ...workload.processes.map(({ steps }) => steps)]
      .map((steps) => steps.map((step) => step.do).join(" ")),
    ["fail open", "push pop pop pop", "write"],
  );
  assert.deepEqual(proposed(fault, entryWith([pushing])), []);
});
