import assert from "node:assert/strict";
import { M_DATA } from "../../../runtime/model/constants.ts";
import { I_LINK, I_PUSH } from "../../../runtime/model/stropts.ts";
import { soloWorkload } from "../../workload/workload.ts";
import { mayBeCommand, thinned, volumeOf, withinBounds } from "./parts.ts";

Deno.test("a command of the stream head's goes by I_STR, unless it is for a link", () => {
  assert.deepEqual([I_PUSH, I_LINK].map(mayBeCommand), [true, false]);
  const workload = soloWorkload(
    [I_PUSH, 1].map((command) => ({ do: "ioctl", command, transparent: true })),
  );
  const { steps } = withinBounds(workload, { subjects: [], own: {} }).processes[0];
  assert.deepEqual(steps.map(({ transparent }) => transparent), [undefined, true]);
});

Deno.test("thinning a workload keeps its messages and shortens them", () => {
  const workload = soloWorkload([{ do: "write", message: { type: M_DATA, data: 4000 }, count: 5 }]);
  assert.equal(volumeOf(thinned(workload, 500)), 500);
  assert.equal(thinned(workload, Infinity), workload);
});
