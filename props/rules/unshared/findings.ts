/**
 * The findings of `unshared-state`. Importing this file loads the TypeScript compiler.
 *
 * @module
 */
import { basename, resolve } from "node:path";
import ts from "typescript";
import type { Finding, FindingSite } from "../../../runtime/model/finding.ts";
import { type Actor, findActors } from "./actors.ts";
import { Changes } from "./changes.ts";
import { bare, enclosingCode, isCode, Names, walk } from "./names.ts";
import { takesCallback } from "./signs.ts";

const WHY = "Every CPU loads its own copy of the file, and keeps it from one schedule to the next.";

function siteOf(node: ts.Node, label: string): FindingSite {
  const file = node.getSourceFile();
  const { line } = file.getLineAndCharacterOfPosition(node.getStart());
  return { file: resolve(file.fileName), line: line + 1, label };
}

function finding(message: string, sites: FindingSite[], note: string, help: string): Finding {
  const key = `unshared-state|${basename(sites[0].file)}|${message}`;
  return {
    rule: "unshared-state",
    severity: "error",
    message,
    sites,
    notes: [note],
    help,
    key,
    events: [0],
  };
}

/** Whether a change is to one slot of a table, as when each of many processes has its own. */
function isIndexed(change: ts.Node): boolean {
  return /^[\w$]+\[\s*[A-Za-z_$]/.test(change.getText().replace(/^(\+\+|--)/, ""));
}

function sharedVariables(actors: Actor[]): Finding[] {
  const declarations = new Set(actors.flatMap(({ variables }) => [...variables.keys()]));
  return [...declarations].flatMap((declaration) => {
    const users = actors.filter(({ variables }) => variables.has(declaration));
    const changers = users.filter(({ variables }) => variables.get(declaration)!.change);
    const changer = changers.find(({ isModule }) => isModule) ?? changers[0];
    if (changer === undefined) return [];
    const change = changer.variables.get(declaration)!.change!;
    const other = users.find((each) =>
      each !== changer &&
      (each.isModule || changer.isModule || each.declaration === changer.declaration)
    );
    if (!changer.isModule && !other && (!changer.isMany || isIndexed(change))) return [];
    const name = (declaration as ts.NamedDeclaration).name!.getText();
    const who = other && !changer.isModule ? `${changer.title} and ${other.title}` : changer.title;
    const verb = changer.isModule ? "keeps state in" : "share";
    return finding(
      `${
        changer.isMany && !other ? "several processes" : who
      } ${verb} ${name}, which CPUs cannot share`,
      [
        siteOf(declaration, `${name} is declared here`),
        siteOf(change, "changed here"),
        ...other ? [siteOf(other.variables.get(declaration)!.use, `used by ${other.title}`)] : [],
      ].filter((site, index, all) =>
        all.findIndex(({ file, line }) => file === site.file && line === site.line) === index
      ),
      WHY,
      changer.isModule
        ? "keep it in the module's `state`, or declare it with shared()"
        : "declare it with shared(), or return it from setup if it does not change",
    );
  });
}

function closures(actors: Actor[], names: Names): Finding[] {
  const running = new Set(actors.flatMap(({ code }) => [...code]));
  const isClosure = (argument: ts.Node): boolean => {
    const value = names.valueOf(argument);
    if (ts.isCallExpression(value)) return /\.bind$/.test(bare(value.expression).getText());
    return isCode(value) && running.has(enclosingCode(value)!);
  };
  const calls = new Set<ts.CallExpression>();
  for (const code of running) {
    walk(code, (node) => {
      if (takesCallback(names.libraryCall(node))) calls.add(node as ts.CallExpression);
    });
  }
  return [...calls].flatMap((call) =>
    call.arguments.filter(isClosure).map((argument) =>
      finding(
        `${names.libraryCall(call)}() is given a closure, which only one CPU could call`,
        [siteOf(argument, "the closure")],
        "A callback may run on any CPU, and each knows only the functions that loading the file made.",
        "make it a top-level function, list it under `callbacks`, and pass its data as the argument",
      )
    )
  );
}

/** Finds `unshared-state` in some files, given as their text by absolute path. */
export function findUnshared(sources: ReadonlyMap<string, string>): Finding[] {
  const names = new Names(sources);
  const actors = findActors(names, new Changes(names));
  // A line's text tells two closures apart, and unlike its number survives edits elsewhere.
  return [...sharedVariables(actors), ...closures(actors, names)].map((each) => {
    const [{ file, line }] = each.sites;
    return { ...each, key: `${each.key}|${sources.get(file)?.split("\n")[line - 1].trim()}` };
  });
}
