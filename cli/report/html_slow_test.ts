import { deepEqual, equal, match, ok } from "node:assert/strict";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { example, Scratch } from "../testing.ts";
import { Browser, findChromium } from "../timeline/testdata/browser.ts";

const chromium = findChromium();
const MARKUP = `</td><img src=x onerror="document.title='taken'"><script>&amp;`;

Deno.test("the page of --html in Chromium", { ignore: !chromium }, async (test) => {
  using scratch = new Scratch({
    "a#b.c": `/* ${MARKUP} */\n${example("c/delay.c")}${"\n/* more */".repeat(20_000)}`,
    "gate.c": example("c/gate.c"),
  });
  await using browser = await Browser.start(chromium!);
  const show = async (...args) => {
    const report = await scratch.report(...args, "--html", "deep/page.html");
    await browser.open(join(scratch.path, "deep/page.html"));
    return report;
  };
  const text = async (selector) => (await browser.texts(selector)).join("\n");
  const include = ["-I", join(import.meta.dirname!, "../../modules/examples/c")];

  await test.step("a failure leads to each finding's lines and timeline", async () => {
    const { findings } = await show("check", "a#b.c", ...include, "--qsafety=off", "--seed=1");
    equal(await text("h1"), "delay: fail");
    match(await text("#simulated"), /aix[^]*power \(32 bits, big-endian\)[^]*queuepair[^]*seed 1/);
    equal((await browser.texts("#findings article")).length, findings.length);
    const links = await browser.evaluate(`[...document.links].map((a) => a.getAttribute("href"))`);
    const ids = new Set(
      await browser.evaluate(`[...document.querySelectorAll("[id]")].map((e) => e.id)`),
    );
    ok(links.some((link) => link.endsWith(".html")));
    for (const link of links) {
      ok(
        link[0] === "#" ? ids.has(link.slice(1)) : existsSync(join(scratch.path, "deep", link)),
        link,
      );
    }
  });

  await test.step("the user's text stays text, and nothing else is fetched", async () => {
    ok((await browser.evaluate(`document.querySelector("#source").textContent`)).includes(MARKUP));
    deepEqual([await browser.texts("img, script"), browser.errors, browser.requests.length], [
      [],
      [],
      1,
    ]);
  });

  await test.step("merge makes one too, with the mutants", async () => {
    for (const part of [1, 2]) {
      const search = ["--seed=1", "--schedules=300", "--mutants", `--shard=${part}/2`];
      const { stdout } = await scratch.qsafe("check", "gate.c", ...include, ...search, "--json");
      scratch.write(`${part}.json`, stdout);
    }
    await show("merge", "1.json", "2.json");
    equal(await text("h1"), "gate: pass");
    match(await text("#mutants"), /cancel 1 of 1.*untimeout\(\)gate.c:\d+/);
    match(await text("#guards"), /guarded/);
  });
});
