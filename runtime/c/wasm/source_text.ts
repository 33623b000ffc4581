import { Buffer } from "node:buffer";

/**
 * Brings a C file to the one form that the compiler and the reports see: no byte order mark, no
 * UTF-16, and lines ended by LF. Other bytes stay, so a Latin-1 literal keeps its value.
 */
export function normalizeSource(bytes: Uint8Array): Uint8Array {
  const wide = utf16Encoding(bytes);
  const narrow = wide ? Buffer.from(new TextDecoder(wide).decode(bytes)) : Buffer.from(bytes);
  const text = narrow.toString("latin1")
    .replace(/^\xef\xbb\xbf/, "")
    .replace(/\r\n?/g, "\n")
    // The name of a header must match the disk's, which is UTF-8.
    .replace(
      /^[ \t\f]*#[ \t]*include[ \t]*[<"][^>"\n]*/gm,
      (directive) => Buffer.from(decodeText(Buffer.from(directive, "latin1"))).toString("latin1"),
    );
  // DOS editors end a file with Ctrl-Z.
  return Buffer.from(text.endsWith("\x1a") ? text.slice(0, -1) : text, "latin1");
}

/** Reads bytes as UTF-8 if they are, and otherwise as Latin-1. */
export function decodeText(bytes: Uint8Array): string {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return Buffer.from(bytes).toString("latin1");
  }
}

/** The text of a C file, with the lines that its sites count. */
export function readSourceText(path: string): string {
  return decodeText(normalizeSource(Deno.readFileSync(path)));
}

/** Joins continued lines and blanks comments, so that the text can be searched for code. */
export function withoutComments(text: string): string {
  return text.replaceAll("\\\n", "").replace(
    /\/\*[^]*?\*\/|\/\/.*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/g,
    (match) => match[0] === "/" ? " " : match,
  );
}

/** C starts with an ASCII character, so UTF-16 shows even without a byte order mark. */
function utf16Encoding([first, second]: Uint8Array): string | undefined {
  if (second === undefined) return undefined;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "utf-16be";
  return undefined;
}
