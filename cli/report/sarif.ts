/**
 * A report as SARIF 2.1.0, with all that GitHub's code scanning demands of it.
 *
 * @module
 */
import { existsSync } from "node:fs";
import { dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { pathToFileURL } from "node:url";
import manifest from "../../deno.json" with { type: "json" };
import { RULES } from "../../props/rules/mod.ts";
import type { FindingSite } from "../../runtime/model/finding.ts";
import { findingText } from "./finding_text.ts";
import type { Report, ReportedFinding } from "./report.ts";

/** GitHub's limit on the description of a rule. */
const LONGEST_DESCRIPTION = 1024;

/** The top of the Git repository that holds a folder, or else the folder itself. */
function repositoryOf(start: string): string {
  for (let folder = start;; folder = dirname(folder)) {
    if (existsSync(join(folder, ".git"))) return folder;
    if (folder === dirname(folder)) return start;
  }
}

/** SARIF reads square brackets as links and braces as placeholders. */
function literal(text: string): string {
  return text.replace(/[[\]]/g, "\\$&").replace(/[{}]/g, "$&$&");
}

function uriOf(file: string, root: string): string {
  const whole = resolve(file.toWellFormed());
  const path = relative(root, whole);
  const parts = path.split(sep);
  return parts[0] === ".." || isAbsolute(path)
    ? pathToFileURL(whole).href
    : parts.map(encodeURIComponent).join("/");
}

function locationOf({ file, line, label }: FindingSite, root: string): object {
  return {
    physicalLocation: {
      artifactLocation: { uri: uriOf(file, root) },
      region: { startLine: Math.max(line, 1) },
    },
    ...label && { message: { text: literal(label) } },
  };
}

function describeRule(id: string): object {
  const { summary = id, explanation = [id], cure = id, severity } =
    RULES.find(({ name }) => name === id) ?? {};
  return {
    id,
    shortDescription: { text: summary },
    fullDescription: { text: explanation[0].slice(0, LONGEST_DESCRIPTION) },
    help: { text: cure },
    defaultConfiguration: { level: severity },
  };
}

/** The schema allows no stack twice, and a line may race with itself. */
function stacksOf(sites: readonly FindingSite[], root: string): object[] {
  const stacks = sites.filter(({ stack }) => stack).map(({ label, stack }) => ({
    ...label && { message: { text: literal(label) } },
    frames: stack!.map((call) => ({
      location: {
        ...locationOf(call, root),
        logicalLocations: [{ name: call.function, kind: "function" }],
      },
    })),
  }));
  return [...new Map(stacks.map((stack) => [JSON.stringify(stack), stack])).values()];
}

function resultOf(finding: ReportedFinding, { files }: Report, root: string): object {
  const { rule, severity, sites, key, baseline, causedBy, waived, waiver } = finding;
  // A result must have a location, so one with no line stands at the top of the first file.
  const [first = { file: files?.[0] ?? ".", line: 1 }, ...related] = sites;
  const links = related.map(({ file, line, label }, at) =>
    `[${literal(label ?? `${file}:${line}`)}](${at + 1})`
  );
  return {
    ruleId: rule,
    level: severity,
    message: { text: [literal(findingText(finding)), ...links].join("\n") },
    locations: [locationOf(first, root)],
    relatedLocations: related.map((site, at) => ({ id: at + 1, ...locationOf(site, root) })),
    stacks: stacksOf(sites, root),
    partialFingerprints: { "qsafeKey/v1": key },
    baselineState: baseline ? "unchanged" : undefined,
    suppressions: waiver && [{
      kind: waiver.inSource ? "inSource" : "external",
      justification: waived,
      location: locationOf(waiver, root),
    }],
    properties: causedBy ? { causedBy } : undefined,
  };
}

/** The SARIF log of a report. */
export function formatSarif(report: Report): string {
  const { findings, seed, schedules, verdict, incomplete = [] } = report;
  const rules = [...new Set(findings.map(({ rule }) => rule))];
  const root = repositoryOf(Deno.cwd());
  const run = {
    tool: { driver: { name: "qsafe", version: manifest.version, rules: rules.map(describeRule) } },
    invocations: [{
      executionSuccessful: verdict !== "incomplete",
      toolExecutionNotifications: incomplete.map((reason) => ({
        level: verdict === "incomplete" ? "error" : "warning",
        message: { text: literal(reason) },
      })),
    }],
    results: findings.map((finding) => ({
      ...resultOf(finding, report, root),
      ruleIndex: rules.indexOf(finding.rule),
    })),
    properties: { verdict, seed, schedules },
  };
  const log = {
    $schema: "https://json.schemastore.org/sarif-2.1.0.json",
    version: "2.1.0",
    runs: [run],
  };
  return `${JSON.stringify(log, null, 2)}\n`;
}
