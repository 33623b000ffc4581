import { deepStrictEqual, doesNotMatch, equal, match } from "node:assert/strict";
import { formatJunit } from "../report/junit.ts";
import { formatSarif } from "../report/sarif.ts";
import { example, Scratch } from "../testing.ts";

const finding = {
  rule: "assertion",
  severity: "error",
  message: 'wput() fails: </failure> & "x" \x1b[31m [a](1) {0}',
  sites: [{ file: "my dir/é.c", line: 3, label: "<here>" }, { file: "b.c", line: 9 }],
  key: "k",
};
const report = {
  version: 1,
  verdict: "fail",
  seed: 7,
  schedules: 2,
  seconds: 0.5,
  findings: [finding],
};

Deno.test("formatJunit() keeps a user's text as text", () => {
  const xml = formatJunit(report);
  match(xml, /<testsuite name="qsafe" tests="1" failures="1"/);
  equal(xml.match(/<\/failure>/g).length, 1);
  match(xml, /&#60;\/failure&#62; &#38; &#34;x&#34; \\x1b/);
  doesNotMatch(xml, /<here>/);
});

Deno.test("formatJunit() gives a pass one passing case, and fails no warning", () => {
  const xml = formatJunit({ ...report, findings: [{ ...finding, severity: "warning" }] });
  match(xml, /tests="2" failures="0"/);
  doesNotMatch(xml, /<failure/);
});

Deno.test("formatSarif() gives each site as a URI, and keeps a user's text as text", () => {
  const { version, runs: [{ results: [result], tool }] } = JSON.parse(formatSarif(report));
  deepStrictEqual([version, tool.driver.rules[0].id, result.ruleId, result.level], [
    "2.1.0",
    "assertion",
    "assertion",
    "error",
  ]);
  deepStrictEqual(result.locations[0].physicalLocation, {
    artifactLocation: { uri: "my%20dir/%C3%A9.c" },
    region: { startLine: 3 },
  });
  equal(result.relatedLocations[0].physicalLocation.region.startLine, 9);
  match(result.message.text, /\\\[a\\\]\(1\) \{\{0\}\}/);
});

Deno.test("--sarif and --junit write their files beside the usual report", async () => {
  using scratch = new Scratch({ "sp.ts": example("sp_race.ts") });
  const { code } = await scratch.qsafe(
    "fuzz",
    "sp.ts",
    "--seed",
    "1",
    "--sarif",
    "ci/q.sarif",
    "--junit",
    "ci/q.xml",
  );
  equal(code, 1);
  const results = JSON.parse(scratch.read("ci/q.sarif")).runs[0].results;
  equal(
    results.find(({ ruleId }) => ruleId === "qsafety").locations[0].physicalLocation
      .artifactLocation.uri,
    "sp.ts",
  );
  match(scratch.read("ci/q.xml"), /<failure type="qsafety"/);
});

Deno.test("formatSarif() gives GitHub a location, a full description, links and stacks", () => {
  const stack = [{ function: "add", file: "b.c", line: 9 }, {
    function: "put",
    file: "b.c",
    line: 20,
  }];
  const findings = [
    { ...finding, sites: [] },
    { ...finding, sites: [finding.sites[0], { ...stack[0], label: "freed here", stack }] },
  ];
  const [{ results: [bare, full], tool }] =
    JSON.parse(formatSarif({ ...report, files: ["m.ts"], findings })).runs;
  equal(bare.locations[0].physicalLocation.artifactLocation.uri, "m.ts");
  match(tool.driver.rules[0].fullDescription.text, /\w/);
  match(full.message.text, /\[freed here\]\(1\)$/);
  // The upload computes primaryLocationLineHash, and warns of one that differs.
  deepStrictEqual(Object.keys(full.partialFingerprints), ["qsafeKey/v1"]);
  deepStrictEqual(
    full.stacks[0].frames.map(({ location }) => location.physicalLocation.region.startLine),
    [9, 20],
  );
});

Deno.test("formatJunit() names the pass of each module differently", () => {
  const pass = (file) => formatJunit({ ...report, findings: [], files: [file] });
  match(pass("a.c"), /name="no error found in a\.c"/);
  match(pass("b.c"), /name="no error found in b\.c"/);
});
