/**
 * The calls that the user's TypeScript makes to the kernel.
 *
 * @module
 */
import { resolve } from "node:path";
import ts from "typescript";
import type { KernelCall } from "../../runtime/os/safeguards.ts";
import { Names, walk } from "../rules/unshared/names.ts";

/** Every call of a library's function in some files, at the line that a stack trace gives it. */
export function callsIn(sources: ReadonlyMap<string, string>): KernelCall[] {
  const names = new Names(sources);
  const calls: KernelCall[] = [];
  for (const source of names.files) {
    walk(source, (node) => {
      const routine = names.libraryCall(node);
      if (routine === undefined) return;
      const { expression, arguments: given } = node as ts.CallExpression;
      calls.push({
        file: resolve(source.fileName),
        line: source.getLineAndCharacterOfPosition(expression.end).line + 1,
        routine,
        subject: given.find(ts.isPropertyAccessExpression)?.name.text,
      });
    });
  }
  return calls;
}
