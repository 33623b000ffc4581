import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import * as k from "qsafe";
import { buildC } from "../../runtime/c/build.ts";
import { runBuild } from "../c_testing.ts";

const FRAME = fileURLToPath(new URL("../../modules/examples/check/frame.c", import.meta.url));
const FRAME_RESET = 0x4601;

Deno.test("a module is judged by the same code though the run ends with it unloaded", async () => {
  async function user(sys) {
    const fd = await sys.open("/dev/lo");
    await sys.ioctl(fd, k.I_PUSH, "frame");
    await assert.rejects(sys.ioctl(fd, FRAME_RESET, 0), { errno: k.ETIME });
    await sys.close(fd);
    assert.equal(await k.modunload("frame"), 0);
  }
  const build = await buildC([FRAME], { defines: ["NO_ACK"] });
  const { findings } = await runBuild(build, { processes: [user] });
  assert.deepEqual(findings.map(({ rule }) => rule), ["ioctl-reply"]);
});
