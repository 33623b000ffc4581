/**
 * Finding the TypeScript loop that a machine is stuck in. A Worker that spins cannot be asked where
 * it is, so the run is made again with a call added to every loop of the user's.
 *
 * @module
 */
import { registerHooks } from "node:module";
import { fileURLToPath } from "node:url";
import ts from "typescript";
import { control } from "../../cpu/state.ts";
import { fault } from "../model/complaint.ts";
import { enterKernel } from "../model/crossing.ts";
import { who } from "../model/frame.ts";
import type { Site } from "../model/site.ts";
import { readUserText } from "../model/user_file.ts";
import { loadScripts } from "./load.ts";

const TURN = "qsafeTurn";
const USERS_FILE = /^file:(?!.*\/node_modules\/).*\.m?[jt]s$/i;

/** Loops that still turn after this long with no step are compared, for as long again. */
const SILENT_MS = 500;
/** The real clock, from before modules are kept from it. */
const now = performance.now.bind(performance);

/** A file as JavaScript, with each loop's body starting with a call that gives its number in `sites`. */
function withMarks(file: string, sites: Site[]): string {
  let text = readUserText(file);
  const source = ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true);
  const insertions: [at: number, text: string][] = [];
  function visit(node: ts.Node): void {
    if (ts.isIterationStatement(node, false)) {
      const line = source.getLineAndCharacterOfPosition(node.getStart()).line + 1;
      const mark = `{${TURN}(${sites.push({ file, line }) - 1});`;
      insertions.push([node.statement.getStart(), mark], [node.statement.end, "}"]);
    }
    ts.forEachChild(node, visit);
  }
  visit(source);
  for (const [at, added] of insertions.sort(([a], [b]) => b - a)) {
    text = text.slice(0, at) + added + text.slice(at);
  }
  const compilerOptions = { module: ts.ModuleKind.ESNext, target: ts.ScriptTarget.ESNext };
  return ts.transpileModule(text, { compilerOptions }).outputText;
}

/** What each marked loop calls. Of those that keep turning, the outermost is the endless one. */
function turnWatcher(sites: readonly Site[]): (loop: number) => void {
  let step = -1;
  let since = 0;
  const depths = new Map<number, number>();
  return (loop) => {
    if (step !== control.step) [step, since] = [control.step, now()];
    const silentMs = now() - since;
    if (silentMs < SILENT_MS) return depths.clear();
    Error.stackTraceLimit = Infinity;
    if (!depths.has(loop)) depths.set(loop, new Error().stack!.split("\n").length);
    if (silentMs < 2 * SILENT_MS) return;
    const [[outermost]] = [...depths].sort((a, b) => a[1] - b[1] || a[0] - b[0]);
    enterKernel();
    fault("livelock", `${who()} loops for ever`, { at: sites[outermost] });
  };
}

/** Loads the user's files with their loops marked. A run then stops in one that has become silent. */
export async function loadMarked(paths: readonly string[]): Promise<void> {
  const sites: Site[] = [];
  Object.assign(globalThis, { [TURN]: turnWatcher(sites) });
  const hooks = registerHooks({
    load: (url, context, next) =>
      USERS_FILE.test(url)
        ? { format: "module", source: withMarks(fileURLToPath(url), sites), shortCircuit: true }
        : next(url, context),
  });
  try {
    await loadScripts(paths);
  } finally {
    hooks.deregister();
  }
}
