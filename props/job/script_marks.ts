/**
 * Line coverage of TypeScript. Each statement in a function gets a mark before it, on its own line. The
 * functions of a scenario or of checks() are no code under test, and get none.
 *
 * @module
 */
import ts from "typescript";
import { type MarkedScript, MARKS } from "../../runtime/ts/marked.ts";

const HARNESSES = ["scenario", "checks"];

function isHarness(node: ts.Node): boolean {
  return ts.isCallExpression(node) && ts.isIdentifier(node.expression) &&
    HARNESSES.includes(node.expression.text);
}

/** A file with its marks, which are numbered from `first`; or nothing if it does not parse. */
export function markScript(file: string, text: string, first: number): MarkedScript | undefined {
  const source = ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true);
  const lines: number[] = [];
  const insertions: [at: number, text: string][] = [];
  function mark(node: ts.Node, open: string, separator: string, close: string): void {
    const number = first +
      lines.push(source.getLineAndCharacterOfPosition(node.getStart()).line + 1) - 1;
    insertions.push([node.getStart(), `${open}${MARKS}[${number}] = 1${separator}`], [
      node.end,
      close,
    ]);
  }
  function visit(node: ts.Node, isInFunction: boolean): void {
    if (isHarness(node)) return;
    const { parent } = node;
    const isCode = ts.isStatement(node) && !ts.isBlock(node) && !ts.isFunctionDeclaration(node) &&
      !ts.isInterfaceDeclaration(node) && !ts.isTypeAliasDeclaration(node) &&
      !ts.isLabeledStatement(parent);
    const isListed = isCode && "statements" in parent;
    if (isInFunction && isCode) mark(node, isListed ? ";" : "{", ";", isListed ? "" : "}");
    if (parent && ts.isArrowFunction(parent) && parent.body === node && !ts.isBlock(node)) {
      mark(node, "(", ",", ")");
    }
    ts.forEachChild(node, (child) => visit(child, isInFunction || ts.isFunctionLike(node)));
  }
  visit(source, false);
  for (const [at, added] of insertions.sort(([a], [b]) => a - b).reverse()) {
    text = text.slice(0, at) + added + text.slice(at);
  }
  const { outputText, diagnostics } = ts.transpileModule(text, {
    fileName: file,
    reportDiagnostics: true,
    compilerOptions: {
      module: ts.ModuleKind.ESNext,
      target: ts.ScriptTarget.ESNext,
      inlineSourceMap: true,
    },
  });
  return diagnostics?.length ? undefined : { file, code: outputText, first, lines };
}
