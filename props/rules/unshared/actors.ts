/**
 * The modules and processes that the user's TypeScript declares, and the variables that each uses
 * while the kernel runs. Code that runs as the file loads does the same on every CPU, and is harmless.
 *
 * @module
 */
import ts from "typescript";
import type { Changes } from "./changes.ts";
import { bare, type Code, enclosingCode, isCode, type Names, walk } from "./names.ts";

/** Where an actor first uses a variable, and first changes it. */
export interface Usage {
  use: ts.Node;
  change?: ts.Node;
}

/** A module, or a process. */
export interface Actor {
  /** Such as `process "reader"`. */
  readonly title: string;
  readonly isModule: boolean;
  /** It stands for any number of processes, which one expression makes. */
  readonly isMany: boolean;
  /** The call that declares it. */
  readonly declaration: ts.Node;
  /** The functions that it can run. */
  readonly code: ReadonlySet<Code>;
  /** By declaration, the variables that outlive those functions and are not its alone. */
  readonly variables: ReadonlyMap<ts.Node, Usage>;
}

const DECLARES = /^(module|driver|scenario)$/;

/** Whether a function, met while the file loads, is run then and there. */
function runsAtLoad(node: ts.Node, code: Code): boolean {
  while (ts.isParenthesizedExpression(node.parent)) node = node.parent;
  const call = node.parent;
  if (!ts.isCallExpression(call)) return false;
  const isAsync = (ts.getCombinedModifierFlags(code) & ts.ModifierFlags.Async) !== 0;
  return call.expression === node || (ts.isPropertyAccessExpression(call.expression) && !isAsync);
}

function follow(
  start: ts.Node,
  names: Names,
  changes: Changes,
  isModule: boolean,
): Pick<Actor, "code" | "variables"> {
  const running = new Set<Code>();
  const loading = new Set<ts.Node>();
  const variables = new Map<ts.Node, Usage>();

  function enter(code: Code, runs: boolean): void {
    const seen = runs ? running : loading;
    if (seen.has(code)) return;
    seen.add(code);
    visit(code.body, runs);
  }

  function refer(node: ts.Node, runs: boolean): void {
    const declaration = names.declarationOf(node);
    if (declaration === undefined) return;
    const value = names.valueOf(node);
    if (isCode(value)) return enter(value, runs || !runsAtLoad(node, value));
    const isVariable = ts.isVariableDeclaration(declaration) || ts.isParameter(declaration) ||
      ts.isBindingElement(declaration) || ts.isClassDeclaration(declaration);
    if (!isVariable) return;
    if (runs && !variables.has(declaration)) variables.set(declaration, { use: node });
    const home = enclosingCode(declaration);
    if (loading.has(declaration) || (home && running.has(home))) return;
    loading.add(declaration);
    if (ts.isVariableDeclaration(declaration) && declaration.initializer) {
      visit(declaration.initializer, false);
    }
  }

  function visit(node: ts.Node, runs: boolean): void {
    if (ts.isTypeNode(node) || DECLARES.test(names.libraryCall(node) ?? "")) return;
    if (isCode(node)) {
      // A declared function runs only if something names it.
      if (!ts.isFunctionDeclaration(node)) enter(node, runs || !runsAtLoad(node, node));
      return;
    }
    if (ts.isIdentifier(node)) return refer(node, runs);
    node.forEachChild((child) => visit(child, runs));
    if (!runs) return;
    for (const root of changes.by(node)) {
      variables.set(root, { use: node, change: node, ...variables.get(root) });
    }
  }

  visit(start, false);
  for (const declaration of variables.keys()) {
    const home = enclosingCode(declaration);
    // A function that makes a process gives each one its own variables.
    const isPrivate = home && (running.has(home) || (!isModule && loading.has(home)));
    if (isPrivate || isCode(declaration)) variables.delete(declaration);
  }
  return { code: running, variables };
}

function valueOfProperty(property: ts.ObjectLiteralElementLike): ts.Node {
  if (ts.isPropertyAssignment(property)) return property.initializer;
  if (ts.isSpreadAssignment(property)) return property;
  return ts.isShorthandPropertyAssignment(property) ? property.name : property;
}

/** The parts of a scenario that become processes. */
function processesOf(literal: ts.ObjectLiteralExpression, names: Names): [string, ts.Node][] {
  return literal.properties.flatMap((property): [string, ts.Node][] => {
    const name = property.name?.getText() ?? "";
    const node = valueOfProperty(property);
    if (name === "setup" || name === "verify") return [[name, node]];
    if (name !== "processes") return [];
    const list = names.valueOf(node);
    if (ts.isObjectLiteralExpression(list)) {
      return list.properties.map((each) => [
        each.name?.getText().replace(/^["']|["']$/g, "") ?? "",
        valueOfProperty(each),
      ]);
    }
    if (!ts.isArrayLiteralExpression(list)) return [["", list]];
    return list.elements.map((each, index) => [
      ts.isSpreadElement(each)
        ? ""
        : ts.isIdentifier(bare(each))
        ? each.getText()
        : `p${index + 1}`,
      each,
    ]);
  });
}

/** Every module, driver and process that the files declare. */
export function findActors(names: Names, changes: Changes): Actor[] {
  const actors: Actor[] = [];
  const add = (declaration: ts.Node, start: ts.Node, title: string, isModule: boolean): void => {
    const found = follow(start, names, changes, isModule);
    actors.push({
      title: title || "its processes",
      isModule,
      isMany: title === "",
      declaration,
      ...found,
    });
  };
  for (const file of names.files) {
    walk(file, (node) => {
      const kind = names.libraryCall(node) ?? "";
      const [argument] = DECLARES.test(kind) ? (node as ts.CallExpression).arguments : [];
      if (argument === undefined) return;
      const literal = names.valueOf(argument);
      const isLiteral = ts.isObjectLiteralExpression(literal);
      if (kind !== "scenario") {
        const name = isLiteral &&
          literal.properties.find((each) => each.name?.getText() === "name");
        const text = name && names.valueOf(valueOfProperty(name));
        const title = text && ts.isStringLiteralLike(text) ? `${kind} ${text.text}` : `a ${kind}`;
        return add(node, argument, title, true);
      }
      for (const [name, start] of isLiteral ? processesOf(literal, names) : []) {
        add(node, start, name && `process "${name}"`, false);
      }
    });
  }
  return actors;
}
