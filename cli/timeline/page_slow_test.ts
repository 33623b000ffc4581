import assert from "node:assert/strict";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { prepareJob } from "../../props/job/job.ts";
import { runCampaign } from "../../props/campaign/campaign.ts";
import { KernelEvent } from "../../runtime/model/events.ts";
import { Context } from "../../runtime/model/kernel_structs.ts";
import { timelinePage } from "./page.ts";
import { Browser, findChromium } from "./testdata/browser.ts";
import { logOf } from "./testdata/traces.ts";

const chromium = findChromium();
if (!chromium) console.log("The page is not tested: put chromium on PATH, or set QSAFE_CHROMIUM.");

async function markupFailure() {
  const files = [fileURLToPath(new URL("testdata/markup.ts", import.meta.url))];
  const { failures } = await runCampaign(await prepareJob({ files }), { seed: 1 });
  return failures.find(({ finding }) => finding.rule === "qsafety");
}

Deno.test("timelinePage() keeps the user's text inside its block of data", async () => {
  const { finding, trace } = await markupFailure();
  const page = timelinePage(finding, trace);
  const [block, data] = page.match(/<script type="application\/json" id="data">(.*?)<\/script>/s);
  assert.ok(!data.includes("<"));
  assert.equal(JSON.parse(data).finding.message, finding.message);
  assert.doesNotMatch(page.replace(block, ""), /<img|marquee|https?:|\b(src|href)=|^import /m);
});

Deno.test("the timeline page in Chromium", { ignore: !chromium }, async (t) => {
  const folder = Deno.makeTempDirSync();
  const path = join(folder, "page.html");
  await using browser = await Browser.start(chromium);
  const show = ({ finding, trace }) => {
    Deno.writeTextFileSync(path, timelinePage(finding, trace));
    return browser.open(path);
  };
  const text = async (selector) => (await browser.texts(selector))[0];
  const selected = (part) => text(`.step[aria-selected=true] .${part}`);
  const position = async () => Number((await text("#status")).match(/[\d,]+/)[0].replace(/,/g, ""));
  const elements = () => browser.evaluate("document.querySelectorAll('*').length");
  const race = await markupFailure();
  await show(race);

  await t.step("shows markup in names and source as text", async () => {
    assert.equal(await text("#message"), race.finding.message);
    assert.match(await browser.evaluate("document.title"), /^qsafety: .*<img src=x>/);
    await browser.press("0");
    const spans = await browser.texts("rect.span");
    for (const name of ["<img src=x> (timeout)", '"></svg><marquee>', "queue pair of <b>&'x"]) {
      assert.ok(spans.includes(name), name);
    }
    assert.ok((await browser.texts(".pair .name")).includes("<b>&'x"));
    const lines = await browser.texts("#marks .hit code");
    assert.ok(
      lines.some((line) => line.endsWith("</script><!-- <script> $& &amp; <!-- scripts -->")),
    );
    assert.deepEqual(await browser.texts("img, marquee, i, u, main b"), []);
    assert.equal((await browser.texts("script")).length, 2);
  });

  await t.step("opens on the two accesses, joined", async () => {
    await show(race);
    assert.deepEqual((await browser.texts("#lanes .mark .number")).sort(), ["1", "2", "3"]);
    assert.deepEqual(await browser.texts("#marks .what"), race.finding.sites.map((s) => s.label));
    assert.equal((await browser.texts("#conflict path")).length, 1);
    assert.equal(await selected("what"), "write <i>unit</i>.<u>count</u>");
  });

  await t.step("moves by keyboard", async () => {
    const second = await position();
    await browser.press("ArrowLeft", "ArrowUp", "k", "j");
    assert.equal(await position(), second - 2);
    await browser.press("1");
    const first = await position();
    assert.ok(first < second);
    await browser.press("n");
    assert.equal(await position(), second);
    await browser.press("p");
    assert.equal(await position(), first);
    await browser.press("Home", "ArrowLeft", "PageDown");
    assert.equal(await position(), 21);
    await browser.press("End", "ArrowRight");
    assert.match(await text("#status"), /^step (\d+) of \1,/);
    await browser.press("f");
    assert.equal(await position(), second);
    const cpu = await selected("cpu");
    for (let times = 0; times < 4; times++) {
      await browser.press("Shift+ArrowLeft");
      assert.equal(await selected("cpu"), cpu);
    }
  });

  await t.step("zooms by keyboard", async () => {
    await browser.press("0");
    const all = (await browser.texts(".dot")).length;
    await browser.press("+");
    assert.equal((await browser.texts(".dot")).length, Math.round(all / 2));
    await browser.press("-", "-");
    assert.equal((await browser.texts(".dot")).length, all);
  });

  await t.step("reaches a marked step by Tab and Enter, and any by a click", async () => {
    await show(race);
    await browser.press("Home", "Shift+Tab", "Enter");
    assert.equal(await selected("badge"), "3");
    const before = await position();
    await browser.click(`#step-${before - 3}`);
    assert.equal(await position(), before - 2);
    // The earliest pin is the arming of the callback.
    await browser.click("#lanes .mark circle");
    assert.equal(await selected("badge"), "3");
  });

  await t.step("fills the queues as the selected step has them", async () => {
    await browser.press("Home");
    assert.equal(await text("#streams"), "No stream is open.");
    const seen = [];
    for (let times = 0; times < 70; times++) {
      await browser.press("ArrowRight");
      const [full] = await browser.texts(".pair:has(.read.full) .name");
      if (full === undefined || full === seen.at(-1)) continue;
      seen.push(full);
      await browser.press("ArrowRight");
      assert.equal(await text(".read.full .held"), "1 msg, 600 B");
      const edge = (part) =>
        `document.querySelector(".full ${part}").getBoundingClientRect().right`;
      assert.ok(await browser.evaluate(`${edge(".fill")} > ${edge(".high")}`));
    }
    assert.deepEqual(seen, ["<b>&'x", "stream head"]);
  });

  await t.step("follows the light and dark settings", async () => {
    for (const value of ["light", "dark"]) {
      const features = [{ name: "prefers-color-scheme", value }];
      await browser.send("Emulation.setEmulatedMedia", { features });
      const colour = await browser.evaluate("getComputedStyle(document.body).backgroundColor");
      assert.equal(Number(colour.match(/\d+/)[0]) > 128, value === "light");
    }
  });

  await t.step("draws only a window on a livelock", async () => {
    const turn = [KernelEvent.Enter, KernelEvent.Call, KernelEvent.Leave]
      .map((kind) => ({ kind, context: Context.Service, routine: 1 }));
    const trace = logOf(Array(100_000).fill(turn).flat(), {
      routines: { 1: { name: "wsrv", stock: false } },
      symbols: { [Context.Service]: "qenable" },
    });
    const finding = { ...race.finding, rule: "livelock", sites: [], events: [299_999] };
    await show({ finding, trace });
    assert.equal(await position(), 300_000);
    assert.equal(await selected("by"), "wsrv");
    assert.ok(await elements() < 1000);
    await browser.press("0", "Home");
    assert.equal(await position(), 1);
    assert.ok(await elements() < 5000);
  });

  await t.step("still gives the finding when it has no steps and no source", async () => {
    const sites = [{ file: join(folder, "<gone>.c"), line: 3, label: "here" }];
    await show({ finding: { ...race.finding, sites }, trace: logOf([]) });
    assert.equal(await text("#message"), race.finding.message);
    assert.match(await text("#marks .place"), /<gone>\.c:3$/);
  });

  await t.step("asks for nothing else, and meets no error", () => {
    assert.deepEqual([...new Set(browser.requests)], [pathToFileURL(path).href]);
    assert.deepEqual(browser.errors, []);
  });
  Deno.removeSync(folder, { recursive: true });
});
