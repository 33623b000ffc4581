/**
 * What the names in the user's TypeScript stand for.
 *
 * @module
 */
import { dirname, resolve } from "node:path";
import ts from "typescript";

/** A function with a body. */
export type Code = ts.FunctionLikeDeclaration & { body: ts.Node };

/** Whether a node is a function with a body. */
export function isCode(node: ts.Node | undefined): node is Code {
  return node !== undefined && ts.isFunctionLike(node) && "body" in node && node.body !== undefined;
}

/** The function that a node is in, if any. */
export function enclosingCode(node: ts.Node): Code | undefined {
  return ts.findAncestor(node.parent, isCode);
}

/** An expression without its parentheses and type assertions. */
export function bare(node: ts.Node): ts.Node {
  while (
    ts.isParenthesizedExpression(node) || ts.isAssertionExpression(node) ||
    ts.isNonNullExpression(node) || ts.isSatisfiesExpression(node)
  ) node = node.expression;
  return node;
}

/** Calls `visit` for a node and for everything inside it. */
export function walk(node: ts.Node, visit: (node: ts.Node) => void): void {
  visit(node);
  node.forEachChild((child) => walk(child, visit));
}

/** The user's files, parsed and bound. No library is loaded, as only their own names matter. */
export class Names {
  readonly files: readonly ts.SourceFile[];
  readonly #checker: ts.TypeChecker;

  constructor(sources: ReadonlyMap<string, string>) {
    const textOf = (file: string): string | undefined => sources.get(resolve(file));
    const options = { noLib: true, allowJs: true, types: [], target: ts.ScriptTarget.Latest };
    const program = ts.createProgram([...sources.keys()], options, {
      getSourceFile: (file) =>
        textOf(file) === undefined
          ? undefined
          : ts.createSourceFile(file, textOf(file)!, ts.ScriptTarget.Latest, true),
      resolveModuleNameLiterals: (literals, importer) =>
        literals.map(({ text }) => {
          const resolvedFileName = resolve(dirname(importer), text);
          const extension = /ts$/.test(text) ? ts.Extension.Ts : ts.Extension.Js;
          const isUsers = sources.has(resolvedFileName);
          return { resolvedModule: isUsers ? { resolvedFileName, extension } : undefined };
        }),
      fileExists: (file) => textOf(file) !== undefined,
      readFile: textOf,
      writeFile: () => {},
      getDefaultLibFileName: () => "",
      getCurrentDirectory: () => "/",
      getCanonicalFileName: (file) => file,
      useCaseSensitiveFileNames: () => true,
      getNewLine: () => "\n",
    });
    this.files = program.getSourceFiles();
    this.#checker = program.getTypeChecker();
  }

  /** Where the user's files declare what a name, or a member, stands for. */
  declarationOf(node: ts.Node): ts.Declaration | undefined {
    const checker = this.#checker;
    const isShorthand = ts.isShorthandPropertyAssignment(node.parent) && node.parent.name === node;
    const symbol = isShorthand
      ? checker.getShorthandAssignmentValueSymbol(node.parent)
      : checker.getSymbolAtLocation(node);
    if (symbol === undefined) return undefined;
    const target = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    return target.declarations?.find(isCode) ?? target.valueDeclaration;
  }

  /** An expression, or if it names a constant, what that was given. */
  valueOf(node: ts.Node, depth: number = 8): ts.Node {
    node = bare(node);
    const isName = ts.isIdentifier(node) || ts.isPropertyAccessExpression(node);
    const declaration = isName && depth > 0 ? this.declarationOf(node) : undefined;
    if (isCode(declaration)) return declaration;
    const initializer = (declaration as ts.HasExpressionInitializer | undefined)?.initializer;
    return initializer && !ts.isParameter(declaration!)
      ? this.valueOf(initializer, depth - 1)
      : node;
  }

  /** The name under which a library, such as qsafe, exports the function that a node calls. */
  libraryCall(node: ts.Node): string | undefined {
    if (!ts.isCallExpression(node)) return undefined;
    const callee = node.expression;
    const isMember = ts.isPropertyAccessExpression(callee);
    const symbol = this.#checker.getSymbolAtLocation(isMember ? callee.expression : callee);
    const [declaration] = symbol?.declarations ?? [];
    if (declaration === undefined || this.declarationOf(callee) !== undefined) return undefined;
    if (isMember) return ts.isNamespaceImport(declaration) ? callee.name.text : undefined;
    return ts.isImportSpecifier(declaration)
      ? (declaration.propertyName ?? declaration.name).text
      : undefined;
  }
}
