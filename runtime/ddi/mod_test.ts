import { deepStrictEqual } from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { rulesOf, runInline } from "../../props/testing.ts";
import * as ddi from "./mod.ts";
import { clean } from "./testdata/harness.ts";

const page = Deno.readTextFileSync(new URL("../../docs/writing-modules.md", import.meta.url));

Deno.test("the manual's example passes, and races without STR_QSAFETY", async () => {
  const folder = Deno.makeTempDirSync();
  try {
    const file = join(folder, "hold.ts");
    Deno.writeTextFileSync(file, /```ts\n(.*?)```/s.exec(page)[1]);
    const scenario = (await import(pathToFileURL(file).href)).default;
    await clean(runInline(scenario, { schedules: 100, faults: ["timeout"] }));
    const racing = await runInline(scenario, { schedules: 100, qsafety: false });
    deepStrictEqual(rulesOf(racing), ["qsafety"]);
  } finally {
    Deno.removeSync(folder, { recursive: true });
  }
});

Deno.test("the manual names every utility", () => {
  const missing = Object.keys(ddi)
    .filter((name) => typeof ddi[name] === "function" && !RegExp(`[\`.]${name}\\b`).test(page));
  deepStrictEqual(missing, []);
});
