/**
 * The rules as text for a terminal, and as the manual's page.
 *
 * @module
 */
import type { Rule } from "../../props/rules/rule.ts";
import type { Palette } from "../io/terminal.ts";

const WIDTH = 96;

function paragraph(text: string): string {
  return text.replaceAll("`", "").replace(new RegExp(`(.{1,${WIDTH}})(?: |$)`, "g"), "$1\n");
}

function spaced(code: string): string {
  return code.replace(/^\t+/gm, (tabs) => "    ".repeat(tabs.length)).replaceAll("\t", "  ");
}

function indented(code: string): string {
  return `${spaced(code).replace(/^/gm, "    ")}\n`;
}

/** One line for each rule. */
export function ruleList(rules: readonly Rule[], paint: Palette): string {
  const width = Math.max(...rules.map(({ name }) => name.length));
  const lines = rules.map(({ name, severity, summary }) =>
    `${paint.bold(name.padEnd(width))}  ${paint[severity](severity.padEnd(7))}  ${summary}\n`
  );
  return `${lines.join("")}\nqsafe rules NAME explains one. --allow NAME turns one off.\n`;
}

/** All that is said about one rule. */
export function ruleText(rule: Rule, paint: Palette): string {
  const { name, severity, summary, explanation, example, cure, mended } = rule;
  return [
    `${paint[severity](`${severity}[${name}]`)}: ${paint.bold(summary)}\n`,
    ...explanation.map(paragraph),
    `${paint.bold("Example:")}\n`,
    indented(example),
    paragraph(`Cure: ${cure}`).replace("Cure:", paint.bold("Cure:")),
    indented(mended),
  ].join("\n");
}

const INTRODUCTION = `# Rules

Each finding names one of these rules. They apply to \`check\`, \`fuzz\` and \`run\` alike. An error makes the exit status 1; a warning does not.
\`qsafe rules NAME\` prints a rule's entry, \`--json\` gives it as data, and \`--allow NAME\` on any command that runs a module turns the rule off.
This page is the output of \`qsafe rules --markdown\`; its source is in \`props/rules/\`.`;

const INVARIANTS = `## The kernel's invariants

Every run also checks the simulated kernel itself. A broken invariant is a fault in qsafe, never in your module, and the exit status is 3.

- Counts equal contents, every message is accounted for, and messages leave a queue in order.
- An empty band is not full, only a full one refuses, and each refusal is back-enabled in the end.
- A service procedure never overlaps itself, and no perimeter is entered against its level.

Property tests also show that QFULL agrees with each platform's marks, and that a stalled reader bounds memory and then gets everything in order.

\`deno task plant\` tests the tests: it plants one fault at a time in a temporary copy of the kernel, and names the test that catches each.`;

function section({ name, severity, summary, explanation, ...rule }: Rule): string {
  const block = (code: string): string => `\`\`\`${rule.language ?? "c"}\n${spaced(code)}\n\`\`\``;
  return [
    `## ${name}`,
    `${severity === "error" ? "Error" : "Warning"}. ${summary}.`,
    ...explanation,
    block(rule.example),
    `**Cure.** ${rule.cure}`,
    block(rule.mended),
  ].join("\n\n");
}

/** The manual's page. */
export function rulesPage(rules: readonly Rule[]): string {
  const index = rules.map(({ name }) => `[\`${name}\`](#${name})`).join(", ");
  const parts = [INTRODUCTION, index, ...rules.map(section), INVARIANTS];
  return `<!-- deno-fmt-ignore-file -->\n\n${parts.join("\n\n")}\n`;
}
