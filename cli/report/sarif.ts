/**
 * A report as SARIF 2.1.0, for code-scanning services.
 *
 * @module
 */
import { isAbsolute, sep } from "node:path";
import { pathToFileURL } from "node:url";
import manifest from "../../deno.json" with { type: "json" };
import { RULES } from "../../props/rules/mod.ts";
import type { FindingSite } from "../../runtime/model/finding.ts";
import { findingText, type Report } from "./report.ts";

function locationOf({ file, line, label }: FindingSite): object {
  const uri = isAbsolute(file)
    ? pathToFileURL(file).href
    : file.split(sep).map(encodeURIComponent).join("/");
  return {
    physicalLocation: { artifactLocation: { uri }, region: { startLine: Math.max(line, 1) } },
    ...label && { message: { text: literal(label) } },
  };
}

/** SARIF reads square brackets as links and braces as placeholders. */
function literal(text: string): string {
  return text.replace(/[[\]]/g, "\\$&").replace(/[{}]/g, "$&$&");
}

function describeRule(id: string): object {
  const rule = RULES.find(({ name }) => name === id);
  return { id, ...rule && { shortDescription: { text: rule.summary }, help: { text: rule.cure } } };
}

/** The SARIF log of a report. */
export function formatSarif({ findings, seed, schedules, verdict }: Report): string {
  const rules = [...new Set(findings.map(({ rule }) => rule))];
  const run = {
    tool: {
      driver: {
        name: "qsafe",
        version: manifest.version,
        rules: rules.map(describeRule),
      },
    },
    results: findings.map((finding) => ({
      ruleId: finding.rule,
      ruleIndex: rules.indexOf(finding.rule),
      level: finding.severity,
      message: { text: literal(findingText(finding)) },
      locations: finding.sites.slice(0, 1).map(locationOf),
      relatedLocations: finding.sites.slice(1).map((site, index) => ({
        id: index + 1,
        ...locationOf(site),
      })),
      partialFingerprints: { "qsafeKey/v1": finding.key },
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
