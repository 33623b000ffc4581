import { equal, throws } from "node:assert/strict";
import { Buffer } from "node:buffer";
import { join } from "node:path";
import { readUserFile, readUserText } from "./user_file.ts";

const TEXT = '{\n  "file": "café.c"\n}\n';
const utf16 = (text) => Buffer.from(text, "utf16le");

Deno.test("readUserText() gives one text however it was saved", () => {
  const path = Deno.makeTempFileSync();
  const encodings = [
    (text) => Buffer.from(text),
    (text) => Buffer.from(`\uFEFF${text}`),
    (text) => Buffer.from(`${text}\x1a`, "latin1"),
    utf16,
    (text) => utf16(`\uFEFF${text}`),
    (text) => utf16(text).swap16(),
    (text) => utf16(`\uFEFF${text}`).swap16(),
  ];
  for (const encode of encodings) {
    for (const ending of ["\n", "\r\n", "\r"]) {
      Deno.writeFileSync(path, encode(TEXT.replaceAll("\n", ending)));
      equal(readUserText(path), TEXT);
    }
  }
  Deno.removeSync(path);
});

Deno.test("readUserFile() names the file and what is wrong with it", () => {
  const folder = Deno.makeTempDirSync();
  const file = join(folder, "big");
  Deno.writeFileSync(file, new Uint8Array(2 ** 20 + 1));
  const refusals = [
    [folder, "it is a folder"],
    [join(folder, "absent"), "no such file"],
    [join(file, "below"), "Not a directory"],
    [file, "it is larger than 1 MiB"],
  ];
  for (const [path, cause] of refusals) {
    throws(() => readUserFile(path, "F", 2 ** 20), {
      name: "InputError",
      message: `Cannot read F: ${cause}`,
    });
  }
  Deno.removeSync(folder, { recursive: true });
});
