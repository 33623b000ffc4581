import assert from "node:assert/strict";
import { attachMemory, createMemory } from "../../../cpu/memory.ts";
import { buildText } from "../../../props/c_testing.ts";
import { ProgramMemory } from "../program/memory.ts";
import { LoadedImage } from "./loaded_image.ts";

Deno.test("LoadedImage.reset() frees the stacks of more abandoned calls than the engine has room for", async () => {
  const { programs: [image] } = await buildText({ "p.c": "main() { return wait() + 1; }" });
  attachMemory(createMemory());
  const memory = new ProgramMemory(image);
  const ignore = () => {};
  let answer = new Promise<number>(ignore);
  const instance = new LoadedImage(image, {
    memory: memory.wasm,
    space: memory,
    dataAddress: memory.dataAddress,
    stack: memory.stack,
    variable: () => 0,
    routine: () => () => answer,
    mark: ignore,
    read: ignore,
    write: ignore,
    atomic: ignore,
    loop: ignore,
    trap: (_, deed) => assert.fail(deed),
    cannotWait: () => assert.fail(),
  });
  const main = instance.addressOf(image.entryPoints[0]);
  for (let count = 0; count < 40_000; count++) {
    instance.callAsync(memory.stack, main, 0, []).finally(() => assert.fail("it went on"));
    instance.reset();
    await null;
  }
  answer = Promise.resolve(41);
  assert.equal(await instance.callAsync(memory.stack, main, 0, []), 42);
});
