/**
 * The outlines of TypeScript functions, from the compiler's own syntax trees. The compiler is slow to
 * load, so that waits until an outline is wanted.
 *
 * @module
 */
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import type TypeScript from "typescript";
import {
  type Call,
  Origin,
  type Outline,
  parameterOrigin,
  resultOrigin,
} from "../../runtime/model/outline.ts";
import { readUserText } from "../../runtime/model/user_file.ts";

type Node = TypeScript.Node;

let ts: typeof TypeScript;

/** What a relative import of qsafe itself leads to. Its utilities are known by their names. */
const KERNEL = ["mod.ts", "runtime", "cpu"].map((each) =>
  join(import.meta.dirname!, "../..", each)
);

function parse(file: string, text: string): TypeScript.SourceFile {
  ts ??= createRequire(import.meta.url)("typescript");
  return ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true);
}

/** A node and all within it, less the types. */
function nodesOf(root: Node, all: Node[] = []): Node[] {
  if (ts.isTypeNode(root)) return all;
  all.push(root);
  ts.forEachChild(root, (child) => void nodesOf(child, all));
  return all;
}

/** An expression without its brackets, casts and `!`. */
function bare(node: Node): Node {
  const isWrapped = ts.isParenthesizedExpression(node) || ts.isNonNullExpression(node) ||
    ts.isAssertionExpression(node);
  return isWrapped ? bare(node.expression) : node;
}

/** `x` for both `x` and `a.b.x`. */
function lastName(node: Node): string | undefined {
  if (ts.isPropertyAccessExpression(node)) return node.name.text;
  return ts.isIdentifier(node) ? node.text : undefined;
}

/** What an assignment, `++` or `--` changes. */
function targetOf(node: Node): Node | undefined {
  const { FirstAssignment, LastAssignment, PlusPlusToken, MinusMinusToken } = ts.SyntaxKind;
  if (ts.isBinaryExpression(node)) {
    const { kind } = node.operatorToken;
    return kind >= FirstAssignment && kind <= LastAssignment ? node.left : undefined;
  }
  if (!ts.isPrefixUnaryExpression(node) && !ts.isPostfixUnaryExpression(node)) return undefined;
  return [PlusPlusToken, MinusMinusToken].includes(node.operator) ? node.operand : undefined;
}

function isOnlyCalledOrCompared(node: Node): boolean {
  const { parent } = node;
  if (ts.isPropertyAccessExpression(parent)) return parent.name === node;
  if (ts.isCallExpression(parent)) return parent.expression === node;
  if (ts.isBinaryExpression(parent)) return /^[=!]==?$/.test(parent.operatorToken.getText());
  return ts.isCaseClause(parent);
}

function outlineOf(name: string, root: Node): Outline {
  const nodes = nodesOf(root);
  const parameters: readonly Node[] = ts.isFunctionLike(root) ? root.parameters : [];
  /** Each local variable's declaration, and the assignments to it. */
  const sources = Map.groupBy(
    nodes.filter((node) =>
      ts.isParameter(node) || ts.isVariableDeclaration(node) || ts.isBindingElement(node) ||
      (ts.isBinaryExpression(node) && targetOf(node) && ts.isIdentifier(node.left))
    ),
    (node) => lastName(targetOf(node) ?? (node as TypeScript.NamedDeclaration).name!),
  );

  function originOf(node: Node, following: readonly Node[] = []): number {
    node = bare(node);
    if (following.includes(node) || node.kind === ts.SyntaxKind.NullKeyword) return Origin.None;
    if (parameters.includes(node)) return parameterOrigin(parameters.indexOf(node));
    const of = (each?: Node): number => each ? originOf(each, [...following, node]) : Origin.Any;
    if (ts.isVariableDeclaration(node)) return of(node.initializer);
    if (ts.isBinaryExpression(node) && targetOf(node)) return of(node.right);
    if (ts.isCallExpression(node)) {
      return resultOrigin(lastName(node.expression) ?? "", of(node.arguments[0]));
    }
    const given = ts.isIdentifier(node) ? sources.get(node.text) : undefined;
    return given?.reduce((origin, each) => origin | of(each), 0) ?? Origin.Any;
  }

  const namesOf = (some: (Node | undefined)[]): string[] => [
    ...new Set(some.flatMap((node) => {
      const isLocal = node !== undefined && ts.isIdentifier(node) && sources.has(node.text);
      return node === undefined || isLocal ? [] : lastName(node) ?? [];
    })),
  ];
  const isOwnName = (node: Node): boolean => node === (root as TypeScript.NamedDeclaration).name;
  return {
    name,
    calls: nodes.filter(ts.isCallExpression).map((call): Call => [
      lastName(call.expression) ?? "",
      ...call.arguments.map((each) => originOf(each)),
    ]),
    mentions: namesOf(nodes.filter((node) => !isOwnName(node) && !isOnlyCalledOrCompared(node))),
    reads: namesOf(nodes.filter(ts.isPropertyAccessExpression)),
    writes: namesOf(nodes.map(targetOf)),
  };
}

/** The outline of a function, given its text. */
export function outlineOfFunction(name: string, text: string): Outline {
  const [asExpression, asMethod] = [`(${text})`, `({${text}})`].map((each) => parse("f.ts", each));
  const whole = bare((asExpression.statements[0] as TypeScript.ExpressionStatement).expression);
  return outlineOf(
    name,
    nodesOf(ts.isFunctionLike(whole) ? whole : asMethod).find(ts.isFunctionLike)!,
  );
}

/** The outlines of what a file declares, and the files that it imports by a relative path. */
export function outlinesOfFile(file: string, seen: Set<string> = new Set()): Outline[] {
  seen.add(file);
  let text: string;
  try {
    text = readUserText(file);
  } catch {
    return [];
  }
  return nodesOf(parse(file, text)).flatMap((node): Outline | Outline[] => {
    if (ts.isImportDeclaration(node) || ts.isExportDeclaration(node)) {
      const { text = "" } = (node.moduleSpecifier ?? {}) as TypeScript.StringLiteral;
      const path = resolve(dirname(file), text);
      const isUsers = text.startsWith(".") && !KERNEL.some((each) => path.startsWith(each));
      return isUsers && !seen.has(path) ? outlinesOfFile(path, seen) : [];
    }
    if (ts.isImportSpecifier(node) && node.propertyName) {
      return outlineOf(node.name.text, node.propertyName);
    }
    if (ts.isFunctionDeclaration(node) || ts.isClassDeclaration(node)) {
      return node.name ? outlineOf(node.name.text, node) : [];
    }
    if (!ts.isVariableDeclaration(node) || !node.initializer || !ts.isIdentifier(node.name)) {
      return [];
    }
    const value = bare(node.initializer);
    const isGlobal = ts.isSourceFile(node.parent.parent.parent);
    return isGlobal || ts.isFunctionLike(value) ? outlineOf(node.name.text, value) : [];
  });
}
