/**
 * The numbers that the user's TypeScript compares with. It is not instrumented as C is, so they are
 * taken from its syntax tree.
 *
 * @module
 */
import ts from "typescript";
import { Names, walk } from "../../rules/unshared/names.ts";

const { SyntaxKind } = ts;

const OPERATORS: Partial<Record<ts.SyntaxKind, (a: number, b: number) => number>> = {
  [SyntaxKind.BarToken]: (a, b) => a | b,
  [SyntaxKind.AmpersandToken]: (a, b) => a & b,
  [SyntaxKind.LessThanLessThanToken]: (a, b) => a << b,
  [SyntaxKind.PlusToken]: (a, b) => a + b,
  [SyntaxKind.MinusToken]: (a, b) => a - b,
  [SyntaxKind.AsteriskToken]: (a, b) => a * b,
};
const EQUALITIES = [
  SyntaxKind.EqualsEqualsToken,
  SyntaxKind.EqualsEqualsEqualsToken,
  SyntaxKind.ExclamationEqualsToken,
  SyntaxKind.ExclamationEqualsEqualsToken,
];
const DEEPEST = 12;

/** The value of a constant expression, or NaN. */
function evaluate(expression: ts.Node, names: Names, depth: number = DEEPEST): number {
  if (depth === 0) return NaN;
  const node = names.valueOf(expression);
  const valueOf = (part: ts.Node): number => evaluate(part, names, depth - 1);
  if (ts.isNumericLiteral(node)) return Number(node.text);
  if (ts.isPrefixUnaryExpression(node) && node.operator === SyntaxKind.MinusToken) {
    return -valueOf(node.operand);
  }
  if (ts.isBinaryExpression(node)) {
    const [a, b] = [valueOf(node.left), valueOf(node.right)];
    return Number.isNaN(a + b) ? NaN : OPERATORS[node.operatorToken.kind]?.(a, b) ?? NaN;
  }
  // Such as "g".charCodeAt(0).
  if (!ts.isCallExpression(node) || !ts.isPropertyAccessExpression(node.expression)) return NaN;
  const { expression: text, name } = node.expression;
  const isCode = ts.isStringLiteralLike(text) && /^(charCode|codePoint)At$/.test(name.text);
  return isCode ? text.text.charCodeAt(0) : NaN;
}

/** The distinct whole numbers in the case labels, tests for equality and lists of some files. */
export function constantsIn(sources: ReadonlyMap<string, string>): number[] {
  const names = new Names(sources);
  const operands: ts.Node[] = [];
  for (const file of names.files) {
    walk(file, (node) => {
      if (ts.isCaseClause(node)) operands.push(node.expression);
      if (ts.isComputedPropertyName(node)) operands.push(node.expression);
      if (ts.isArrayLiteralExpression(node) && node.elements.length <= 16) {
        operands.push(...node.elements);
      }
      if (ts.isBinaryExpression(node) && EQUALITIES.includes(node.operatorToken.kind)) {
        operands.push(node.left, node.right);
      }
    });
  }
  const values = operands.map((node) => evaluate(node, names)).filter(Number.isInteger);
  return [...new Set(values.map((value) => value | 0))];
}
