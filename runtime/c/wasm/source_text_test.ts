import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { decodeText } from "../../model/user_file.ts";
import fc from "fast-check";
import { normalizeSource, withoutComments } from "./source_text.ts";

const ENCODINGS: ((text: string) => Uint8Array)[] = [
  (text) => Buffer.from(text),
  (text) => Buffer.from(`\ufeff${text}`),
  (text) => Buffer.from(text, "latin1"),
  (text) => Buffer.from(text, "utf16le"),
  (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
];

Deno.test("normalizeSource() gives the same lines whatever the encoding and line ending", () => {
  const line = fc.string({ unit: fc.constantFrom(..."ab /*\t\féü") });
  const ending = fc.constantFrom("\n", "\r\n", "\r");
  fc.assert(
    fc.property(fc.array(line), ending, fc.constantFrom(...ENCODINGS), (rest, ending, encode) => {
      const lines = ["int a;", ...rest];
      const text = decodeText(normalizeSource(encode(lines.join(ending))));
      assert.deepEqual(text.split("\n"), lines);
    }),
    { seed: 1 },
  );
});

Deno.test("withoutComments() leaves what only looks like a comment", () => {
  assert.equal(
    withoutComments('a /* " */ "/* b */" \'"\' // c \\\n d\ne'),
    'a   "/* b */" \'"\'  \ne',
  );
});

Deno.test("withoutComments() takes a string as long as a source file may be", () => {
  const text = `"${"a".repeat(16 << 20)}"`;
  assert.equal(withoutComments(text).length, text.length);
});
