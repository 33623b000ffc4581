/**
 * Which variable, if any, a piece of TypeScript changes.
 *
 * @module
 */
import ts from "typescript";
import { bare, type Code, enclosingCode, isCode, type Names, walk } from "./names.ts";

/** A variable, and how many members deep an expression goes into it. */
interface Path {
  root: ts.Node;
  depth: number;
}

const MUTATORS =
  /^(push|pop|shift|unshift|splice|sort|reverse|fill|copyWithin|add|delete|clear|set(\w+\d+)?)$/;
const LOOKUPS = /^(get|find|findLast|values|subarray)$/;
const OBJECT_MUTATORS = /^(Object\.(assign|defineProperty)|Reflect\.set|Atomics\.(?!load)\w+)$/;

/** The targets of an assignment, which may be a pattern. */
function targetsOf(node: ts.Node): ts.Node[] {
  if (ts.isArrayLiteralExpression(node)) return node.elements.flatMap(targetsOf);
  if (ts.isObjectLiteralExpression(node)) return node.properties.flatMap(targetsOf);
  if (ts.isShorthandPropertyAssignment(node)) return [node.name];
  if (ts.isPropertyAssignment(node)) return targetsOf(node.initializer);
  return ts.isSpreadElement(node) ? [node.expression] : [node];
}

function assignedBy(node: ts.Node): ts.Node[] {
  if (ts.isBinaryExpression(node)) {
    const { kind } = node.operatorToken;
    const assigns = kind >= ts.SyntaxKind.FirstAssignment && kind <= ts.SyntaxKind.LastAssignment;
    return assigns ? targetsOf(node.left) : [];
  }
  if (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) {
    const steps = [ts.SyntaxKind.PlusPlusToken, ts.SyntaxKind.MinusMinusToken];
    return steps.includes(node.operator) ? [node.operand] : [];
  }
  return ts.isDeleteExpression(node) ? [node.expression] : [];
}

/** Finds changes to variables, and to the JavaScript objects that they hold. */
export class Changes {
  readonly #names: Names;
  readonly #changedBy = new Map<Code, Set<ts.Node>>();

  constructor(names: Names) {
    this.#names = names;
  }

  /** The declarations of the variables that a node itself changes, directly or through a call. */
  by(node: ts.Node): ts.Node[] {
    return this.#pathsChanged(node).filter((path) => this.#isState(path)).map(({ root }) => root);
  }

  #pathsChanged(node: ts.Node): Path[] {
    if (!ts.isCallExpression(node)) return assignedBy(node).flatMap((each) => this.#path(each, 0));
    const callee = bare(node.expression);
    const code = this.#names.valueOf(callee);
    const changed = isCode(code) ? this.#rootsChanged(code) : undefined;
    const objects: ts.Node[] = node.arguments.filter((_, index) =>
      isCode(code)
        ? changed!.has(code.parameters[index])
        : index === 0 && OBJECT_MUTATORS.test(callee.getText())
    );
    if (ts.isPropertyAccessExpression(callee)) {
      if (changed?.has(code) ?? MUTATORS.test(callee.name.text)) objects.push(callee.expression);
    }
    return objects.flatMap((each) => this.#path(each, 1));
  }

  /** The variables whose contents a function changes. The function itself stands for its `this`. */
  #rootsChanged(code: Code): Set<ts.Node> {
    let roots = this.#changedBy.get(code);
    if (roots !== undefined) return roots;
    this.#changedBy.set(code, roots = new Set());
    walk(code.body, (node) => {
      for (const { root, depth } of this.#pathsChanged(node)) if (depth > 0) roots.add(root);
    });
    return roots;
  }

  #path(expression: ts.Node, depth: number, hops: number = 0): Path[] {
    const node = bare(expression);
    if (node.kind === ts.SyntaxKind.ThisKeyword) {
      const root = ts.findAncestor(node, (each) => isCode(each) && !ts.isArrowFunction(each));
      return root ? [{ root, depth }] : [];
    }
    if (ts.isPropertyAccessExpression(node) || ts.isElementAccessExpression(node)) {
      // A member of an imported file is a variable in its own right.
      const member = this.#names.declarationOf(node);
      if (member && ts.isVariableDeclaration(member)) return [{ root: member, depth }];
      return this.#path(node.expression, depth + 1, hops);
    }
    if (ts.isCallExpression(node) && ts.isPropertyAccessExpression(node.expression)) {
      const { name, expression: object } = node.expression;
      return LOOKUPS.test(name.text) ? this.#path(object, depth + 1, hops) : [];
    }
    const root = ts.isIdentifier(node) ? this.#names.declarationOf(node) : undefined;
    if (root === undefined) return [];
    const source = depth > 0 && hops < 8 && enclosingCode(root) ? aliased(root) : undefined;
    const through = source ? this.#path(source.node, depth + source.depth, hops + 1) : [];
    return through.length > 0 ? through : [{ root, depth }];
  }

  /** Whether a path ends in JavaScript's own memory, and not in a view of the kernel's. */
  #isState({ root, depth }: Path): boolean {
    if (depth === 0 || ts.isClassDeclaration(root)) return true;
    if (!ts.isVariableDeclaration(root) || root.initializer === undefined) return false;
    const value = this.#names.valueOf(root.initializer);
    if (this.#names.libraryCall(value) !== undefined) return false;
    const isLiteral = ts.isObjectLiteralExpression(value) || ts.isArrayLiteralExpression(value);
    return (isLiteral && depth === 1) || !this.#reachesShared(value, new Set());
  }

  #reachesShared(start: ts.Node, seen: Set<ts.Node>): boolean {
    if (seen.has(start)) return false;
    seen.add(start);
    let found = false;
    walk(start, (node) => {
      const declaration = ts.isIdentifier(node) ? this.#names.declarationOf(node) : undefined;
      found ||= this.#names.libraryCall(node) === "shared" ||
        (declaration !== undefined && this.#reachesShared(declaration, seen));
    });
    return found;
  }
}

/** What a local variable was given: all of an expression, or one level down in it. */
function aliased(declaration: ts.Node): { node: ts.Node; depth: number } | undefined {
  if (ts.isBindingElement(declaration)) {
    const whole = aliased(declaration.parent.parent);
    return whole && { node: whole.node, depth: whole.depth + 1 };
  }
  if (!ts.isVariableDeclaration(declaration)) return undefined;
  const statement = declaration.parent.parent;
  if (ts.isForOfStatement(statement)) return { node: statement.expression, depth: 1 };
  return declaration.initializer && { node: declaration.initializer, depth: 0 };
}
