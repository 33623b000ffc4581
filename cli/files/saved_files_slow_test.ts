import { deepStrictEqual, ok } from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readBaseline } from "./read_report.ts";
import { example, ROOT, Scratch } from "../testing.ts";

const source = example("sp_race.ts").replace("A loopback", "A café loopback");

const VARIANTS = {
  "crlf.ts": source.replaceAll("\n", "\r\n"),
  "bom.ts": `\uFEFF${source}`,
  "utf16.ts": Buffer.from(`\uFEFF${source.replaceAll("\n", "\r\n")}`, "utf16le"),
  "latin1.ts": Buffer.from(source, "latin1"),
  "feed.ts": source.replace("function tick", "\ffunction tick"),
  "mes pilotes (é) #1 100%41/à b.ts": source,
};

Deno.test("a TypeScript file gives the same finding and lines however it was saved", async () => {
  using scratch = new Scratch({ "clean.ts": source, ...VARIANTS });
  const findingsIn = async (file) => {
    const { findings } = await scratch.report("fuzz", file, "--seed", "1");
    ok(
      findings.length > 0 &&
        findings.every(({ sites }) => sites.every((site) => site.file === file)),
      file,
    );
    return findings.map(({ message, sites }) => [message, sites.map(({ line }) => line)]);
  };
  const clean = await findingsIn("clean.ts");
  for (const file of Object.keys(VARIANTS)) deepStrictEqual(await findingsIn(file), clean, file);
});

Deno.test("a baseline is read as PowerShell's > writes it", () => {
  const path = `${ROOT}/cli/testdata/released_check_c.report.json`;
  const text = `\uFEFF${Deno.readTextFileSync(path).replaceAll("\n", "\r\n")}`;
  using scratch = new Scratch();
  const wide = scratch.write("base.json", Buffer.from(text, "utf16le"));
  deepStrictEqual(readBaseline(wide), readBaseline(path));
});
