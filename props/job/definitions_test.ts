import assert from "node:assert/strict";
import { basename } from "node:path";
import { writeFiles } from "../c_testing.ts";
import { withDefinitions } from "./definitions.ts";

Deno.test("a missing name is traced to its definition, and not to a use or a declaration", () => {
  const folder = writeFiles({
    "a.c":
      "extern int table[4];\nint find(int);\nstatic int\nown(void)\n{\n\treturn find(table[0]);\n}\n",
    "sub/b.c": "int\nfind(key)\n\tint key;\n{\n\treturn 0;\n}\n",
    "sub/c.c": "const char *table[4] = { 0 };\nint unreached;\n",
  });
  const missing = ["find", "table", "own", "unreached"].map((name) => ({
    name,
    reached: name !== "unreached",
  }));
  const files = withDefinitions(missing, { files: [], includes: [folder] }).map(({ definedIn }) =>
    definedIn && basename(definedIn)
  );
  assert.deepEqual(files, ["b.c", "c.c", undefined, undefined]);
});
