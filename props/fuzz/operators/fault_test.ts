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
