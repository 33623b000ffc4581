import { deepStrictEqual, ok } from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { RULE_NAMES } from "./mod.ts";

const here = import.meta.dirname;

Deno.test("each rule has a file of its name, and each such file is listed", () => {
  const declared = readdirSync(here).filter((name) =>
    /(?<!_test)\.ts$/.test(name) &&
    Deno.readTextFileSync(join(here, name)).includes("export default rule(")
  );
  deepStrictEqual(
    declared.sort(),
    RULE_NAMES.map((name) => `${name.replaceAll("-", "_")}.ts`).sort(),
  );
});

Deno.test("every rule that is raised by name is listed", () => {
  const raised = ["../../runtime", ".."].flatMap((folder) =>
    readdirSync(join(here, folder), { recursive: true })
      .filter((name) => /(?<!_test)\.ts$/.test(name) && !/planted|testdata/.test(name))
      .flatMap((name) => [
        ...Deno.readTextFileSync(join(here, folder, name))
          .matchAll(/\b(?:(?:complain|warn|fault)\)?\(|rule:)\s*"([a-z-]+)"/g),
      ])
      .map(([, rule]) => rule)
  );
  ok(raised.length > 50);
  deepStrictEqual(raised.filter((rule) => !RULE_NAMES.includes(rule)), []);
});
