import { Buffer } from "node:buffer";
import { decodeText, normalizeText } from "../../model/user_file.ts";

/** The form of a C file that the compiler sees. The name of a header must match the disk's, which is UTF-8. */
export function normalizeSource(bytes: Uint8Array): Uint8Array {
  const text = normalizeText(bytes).toString("latin1").replace(
    /^[ \t\f]*#[ \t]*include[ \t]*[<"][^>"\n]*/gm,
    (directive) => Buffer.from(decodeText(Buffer.from(directive, "latin1"))).toString("latin1"),
  );
  return Buffer.from(text, "latin1");
}

/** Joins continued lines and blanks comments, so that the text can be searched for code. */
export function withoutComments(text: string): string {
  return text.replaceAll("\\\n", "").replace(
    /\/\*[^]*?\*\/|\/\/.*|"[^"\\\n]*(?:\\.[^"\\\n]*)*"|'[^'\\\n]*(?:\\.[^'\\\n]*)*'/g,
    (match) => match[0] === "/" ? " " : match,
  );
}
