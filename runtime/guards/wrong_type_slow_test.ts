import { deepStrictEqual } from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { TAKE_TEXT } from "./wrong_type.ts";

Deno.test("TAKE_TEXT has the utilities whose types let them take text, and no others", () => {
  const root = join(import.meta.dirname, "..");
  const files = readdirSync(root, { recursive: true })
    .filter((name) => /(?<!_test)\.ts$/.test(name) && !name.includes("testdata"))
    .map((name) => join(root, name));
  const program = ts.createProgram(files, { strict: true, target: ts.ScriptTarget.ESNext });
  const checker = program.getTypeChecker();
  const text = checker.getStringLiteralType("stdout");
  const takesText = (type) => checker.isTypeAssignableTo(text, type);
  const found = new Set();
  function visit(node) {
    if (ts.isCallExpression(node) && /^(sleepingU|u)tility$/.test(node.expression.getText())) {
      const [{ parameters: [rest] }] = checker.getTypeAtLocation(node).getCallSignatures();
      const types = checker.getTypeArguments(checker.getTypeOfSymbol(rest));
      if (types.some(takesText)) found.add(node.arguments[0].text ?? node.getText());
    }
    ts.forEachChild(node, visit);
  }
  for (const file of files) visit(program.getSourceFile(file));
  deepStrictEqual([...found].sort(), [...TAKE_TEXT].sort());
});
