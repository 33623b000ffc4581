import { deepStrictEqual } from "node:assert/strict";
import * as installing from "../ts/str_install.ts";
import * as utilities from "./mod.ts";

const ddi = { ...utilities, ...installing };

const page = Deno.readTextFileSync(new URL("../../docs/writing-modules.md", import.meta.url));

Deno.test("the manual names every utility", () => {
  const missing = Object.keys(ddi)
    .filter((name) => typeof ddi[name] === "function" && !RegExp(`[\`.]${name}\\b`).test(page));
  deepStrictEqual(missing, []);
});
