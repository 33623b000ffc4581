import { existsSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { FMNAMESZ } from "../../runtime/model/constants.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { writeAtomically } from "../io/atomic_write.ts";
import { plain, shellWord, write } from "../io/terminal.ts";
import { command, Exit } from "../options/command.ts";
import { flag, single, word } from "../options/option.ts";

function starter(part: string, language: string, name: string): string {
  return Deno.readTextFileSync(new URL(`../starters/${part}.${language}.txt`, import.meta.url))
    .replace(/\bstarter/g, name);
}

export default command({
  operands: "NAME",
  description:
    "Writes a correct module, NAME.ts or NAME.c, and a scenario that uses it. NAME may have " +
    "a folder before it, and its ending may give the language.",
  options: {
    lang: single("c|ts", "The language (default ts)", word(["c", "ts"], { typescript: "ts" })),
    c: flag("The same as --lang c"),
  },
  run(operands, values): Exit {
    if (operands.length !== 1) throw new InputError("Give one name for the new module");
    const [, name, ending] = /^(.*?)(?:\.(c|ts))?$/is.exec(basename(operands[0]))!;
    if (!/^[A-Za-z_]\w*$/.test(name) || name.length > FMNAMESZ) {
      throw new InputError(
        `"${name}" cannot name a module: use up to ${FMNAMESZ} letters, digits and underscores, ` +
          "and do not start with a digit",
      );
    }
    const language = values.c ? "c" : values.lang ?? ending?.toLowerCase() ?? "ts";
    const [module, scenario] = [name, `${name}_scenario`].map((stem) =>
      join(dirname(operands[0]), `${stem}.${language}`)
    );
    const taken = [module, scenario].find((path) => existsSync(path));
    if (taken !== undefined) {
      throw new InputError(`${taken} already exists, so nothing was written`);
    }
    for (const [part, path] of Object.entries({ module, scenario })) {
      const text = starter(part, language, name);
      try {
        writeAtomically(path, text);
      } catch (error) {
        throw new InputError(`Cannot write ${path}: ${(error as Error).message}`);
      }
    }
    write(
      "stdout",
      plain(`Wrote ${module} and ${scenario}. Try:

  qsafe check ${shellWord(module)}
  qsafe fuzz ${shellWord(module)} ${shellWord(scenario)}
`),
    );
    return Exit.Pass;
  },
});
