/**
 * The `qsafe` command.
 *
 * @module
 */
import manifest from "../deno.json" with { type: "json" };
import { InputError } from "../runtime/model/input_error.ts";
import { plain, write } from "./io/terminal.ts";
import { type Command, Exit } from "./options/command.ts";
import { commandHelp, generalHelp } from "./options/help.ts";
import { readArguments } from "./options/option.ts";
import { didYouMean } from "./options/suggest.ts";

/** Each command is loaded only when it is asked for. */
const COMMANDS = new Map<string, [summary: string, load: () => Promise<{ default: Command }>]>([
  ["check", [
    "Validates a module under generated workloads; you write no test",
    () => import("./commands/check.ts"),
  ]],
  ["fuzz", ["Runs your scenario under many schedules", () => import("./commands/fuzz.ts")]],
  ["run", ["Runs your scenario once", () => import("./commands/run.ts")]],
  ["replay", ["Repeats a saved failure exactly", () => import("./commands/replay.ts")]],
  ["strdb", ["Opens the debugger on a core or replay file", () => import("./commands/strdb.ts")]],
  ["rules", ["Lists the rules, or explains one", () => import("./commands/rules.ts")]],
  ["merge", ["Joins the JSON reports of shards", () => import("./commands/merge.ts")]],
  ["new", ["Writes a correct starter module and scenario", () => import("./commands/new.ts")]],
]);

const HELP = ["--help", "-h"];

async function dispatch([name, ...args]: string[]): Promise<Exit> {
  if (name === "help" && args.length > 0) return dispatch([args[0], "--help"]);
  if (name === undefined || name === "help" || HELP.includes(name)) {
    const help = generalHelp([...COMMANDS].map(([each, [summary]]) => [each, summary]));
    write(name === undefined ? "stderr" : "stdout", help);
    return name === undefined ? Exit.BadInput : Exit.Pass;
  }
  if (name === "--version" || name === "-V") {
    write("stdout", `qsafe ${manifest.version}\n`);
    return Exit.Pass;
  }
  const [, load] = COMMANDS.get(name) ?? [];
  if (load === undefined) {
    const hint = didYouMean(name.toLowerCase(), [...COMMANDS.keys()]) || " See qsafe --help.";
    throw new InputError(`Unknown command "${name}".${hint}`);
  }
  const command = (await load()).default;
  if (args.some((arg) => HELP.includes(arg))) {
    write("stdout", commandHelp(name, command));
    return Exit.Pass;
  }
  const { operands, values } = readArguments(args, command.options);
  return await command.run(operands, values);
}

/** Runs a command line, and returns its exit status. */
export async function main(args: string[]): Promise<Exit> {
  try {
    return await dispatch(args);
  } catch (error) {
    if (error instanceof InputError) {
      write("stderr", `qsafe: ${plain(error.message)}\n`);
      return Exit.BadInput;
    }
    const detail = error instanceof Error && error.name !== "InternalError"
      ? error.stack
      : (error as Error).message;
    write(
      "stderr",
      `qsafe: internal error; this is a fault in qsafe, not in your code\n${
        plain(String(detail))
      }\n`,
    );
    return Exit.Internal;
  }
}

if (import.meta.main) Deno.exit(await main(Deno.args));
