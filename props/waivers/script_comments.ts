import ts from "typescript";
import type { Annotation } from "../../runtime/c/wasm/image.ts";

/** The comments of a TypeScript file, each with the line of code that it is on, or else the next. */
export function commentsIn(file: string, text: string): Annotation[] {
  const source = ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true);
  const lineAt = (position: number): number =>
    source.getLineAndCharacterOfPosition(position).line + 1;
  const comments = new Map<number, Annotation>();
  const visit = (node: ts.Node): void => {
    const children = node.getChildren(source).filter((child) => !ts.isJSDoc(child));
    if (children.length > 0 || node.kind === ts.SyntaxKind.SyntaxList) {
      return children.forEach(visit);
    }
    const add = (subject: number) => (start: number, end: number): void => {
      comments.getOrInsert(start, {
        file,
        line: lineAt(start),
        text: text.slice(start, end),
        subject,
      });
    };
    ts.forEachLeadingCommentRange(text, node.pos, add(lineAt(node.getStart(source))));
    ts.forEachTrailingCommentRange(text, node.end, add(lineAt(node.end)));
  };
  visit(source);
  return [...comments.values()];
}
