import assert from "node:assert/strict";
import { join } from "node:path";
import { ROOT } from "../cli/testing.ts";
import { holds, isFaulty, readCases, tryCase } from "./cases.ts";

/** Each line costs a compilation, so of each list only the lines that match are tried. */
const SAMPLES = {
  "modules/examples/c": /^check (gate|idle)\.c$|NO_WAKEUP|EAT_IOCTL|CANCEL_UNDER_LOCK/,
  "modules/examples/check": /frame\.c$|GLOBAL_TOTAL|OPEN_QUIETLY/,
  "tools/testdata/loading": /net_headers|cflags|strangers\.c$/,
  "tools/testdata/kernel": /handshake\.c$|UNLOAD_ANYWAY|NO_BARRIER/,
  "tools/testdata/verdicts": /politenak\.c$|reject/,
  "tools/testdata/depth": /BY_TABLE/,
};

for (const [folder, sample] of Object.entries(SAMPLES)) {
  const cases = readCases(join(ROOT, folder, "expected.txt"));
  for (const each of cases.filter(({ line }) => sample.test(line))) {
    Deno.test(`${each.line} => ${each.expected.join(" ")}`, async () => {
      // The other tests have the other cores.
      const alone = { ...each, line: `${each.line} --jobs 1` };
      const { isRight, account } = await tryCase(alone, 1, isFaulty(each) ? 1000 : 100);
      assert.ok(isRight, account);
    });
  }
}

Deno.test("holds() gives each word of a case list its meaning", () => {
  const [error, warning] = ["error", "warning"].map((severity) => [{ rule: "leak", severity }]);
  const results = {
    quiet: { code: 0, verdict: "pass", findings: [] },
    warned: { code: 0, verdict: "pass", findings: warning },
    failed: { code: 1, verdict: "fail", findings: error },
    cut: { code: 2, verdict: "incomplete", findings: warning },
    refused: { code: 2, findings: [] },
  };
  const meeting = (words) =>
    Object.keys(results).filter((name) => holds(words.split(" "), results[name])).join();
  assert.deepEqual(
    ["pass", "clean", "incomplete", "stall leak", "stall", "warns leak"].map(meeting),
    ["quiet,warned", "quiet", "cut", "failed", "", "warned,failed,cut"],
  );
});
