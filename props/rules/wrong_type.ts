import { code, rule } from "./rule.ts";

export default rule({
  name: "wrong-type",
  severity: "error",
  summary: "TypeScript stores or passes a value that is not of the type it must be",
  explanation: ["qsafe runs TypeScript unchecked. Text that reads as a number is a warning."],
  example: code('unit.timer = "none";'),
  cure: "Run `deno check` on the file.",
  mended: code("unit.timer = 0;"),
  language: "ts",
});
