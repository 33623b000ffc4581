import assert from "node:assert/strict";
import { cutTo, resized } from "./bytes.ts";

Deno.test("cutTo lowers a header's length with the body, in either byte order", () => {
  assert.deepEqual(cutTo(resized([9, 9, 0, 96, 1, 2], 100), 6), [9, 9, 0, 2, 1, 2]);
  assert.deepEqual(cutTo(resized([0x2c, 1, 7], 300), 4), [4, 0, 7, 0]);
  assert.deepEqual(cutTo(resized([9, 9, 1, 2], 100), 3), [9, 9, 1]);
});
