import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import * as k from "qsafe";
import { buildC } from "../../runtime/c/build.ts";
import { findModule } from "../../runtime/streams/switch.ts";
import { runBuild } from "../c_testing.ts";
import { createObservers } from "./observers.ts";

const FRAME = fileURLToPath(new URL("../../modules/examples/check/frame.c", import.meta.url));

Deno.test("the procedures of a module that has been unloaded do not count as unprompted", async () => {
  const { runState, reach } = createObservers();
  let module;
  async function unloader() {
    module = findModule("frame", false);
    runState.begin();
    assert.equal(await k.modunload("frame"), 0);
  }
  assert.deepEqual((await runBuild(await buildC([FRAME]), { processes: [unloader] })).findings, []);
  const uses = (pattern) => reach.unprompted(module).some((deeds) => deeds.uses(pattern));
  assert.deepEqual([uses(/^str_install$/), uses(/^M_IOCACK$/)], [true, false]);
});
