import { RULES } from "../../props/rules/mod.ts";
import type { Rule } from "../../props/rules/rule.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { paletteFor, write } from "../io/terminal.ts";
import { command, Exit } from "../options/command.ts";
import { flag } from "../options/option.ts";
import { didYouMean } from "../options/suggest.ts";
import { ruleList, rulesPage, ruleText } from "../report/rules_text.ts";

/** Takes a name in any letter case, with underscores, or as a report shows it: `error[stall]`. */
function ruleNamed(given: string): Rule {
  const wanted = given.trim().toLowerCase().replaceAll("_", "-")
    .replace(/^(?:error|warning)?\[(.*)\]:?$/, "$1");
  const rule = RULES.find(({ name }) => name === wanted);
  if (rule !== undefined) return rule;
  const names = RULES.map(({ name }) => name);
  const near = names.filter((name) => name.split("-").includes(wanted));
  const hint = near.length > 0 ? ` Did you mean ${near.join(" or ")}?` : didYouMean(wanted, names);
  throw new InputError(`Unknown rule "${given}".${hint || " qsafe rules lists them."}`);
}

function guideOf({ checkers: _, symptomOf: __, ...guide }: Rule): Rule {
  return guide;
}

export default command({
  operands: "[NAME...]",
  description: "Lists the rules, or explains those named, each with an example and its cure.",
  options: {
    json: flag("Prints the rules as JSON"),
    markdown: flag("Prints the rules as a page of the manual"),
  },
  run(names, { json, markdown }): Exit {
    if (json && markdown) throw new InputError("Give --json or --markdown, not both");
    const rules = names.length > 0 ? names.map(ruleNamed) : RULES;
    const paint = paletteFor("stdout");
    if (json) {
      write("stdout", `${JSON.stringify({ version: 1, rules: rules.map(guideOf) }, null, 2)}\n`);
    } else if (markdown) write("stdout", rulesPage(rules));
    else if (names.length === 0) write("stdout", ruleList(rules, paint));
    else write("stdout", rules.map((rule) => ruleText(rule, paint)).join("\n"));
    return Exit.Pass;
  },
});
