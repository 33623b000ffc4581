/**
 * Reading the files that users give, whatever editor or shell saved them.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import { InputError } from "./input_error.ts";

/** The size of the largest text file that is read. */
const MAX_TEXT_BYTES = 64 << 20;

/** What the host says is wrong, such as "No space left on device", without its numbers and paths. */
export function hostTrouble(error: unknown): string {
  if (error instanceof Deno.errors.NotFound) return "no such file";
  if (error instanceof Deno.errors.NotCapable) return "Deno keeps programs from that path";
  return (error as Error).message.replace(/ \(os error [^]*/, "");
}

/** The bytes of a file. An InputError calls it `name`. */
export function readUserFile(
  path: string,
  name: string = path,
  maxBytes: number = MAX_TEXT_BYTES,
): Uint8Array {
  let cause: string;
  try {
    const { isDirectory, isCharDevice, size } = Deno.statSync(path);
    if (isDirectory) cause = "it is a folder";
    else if (isCharDevice && path !== "/dev/null") cause = "it is a device";
    else if (size > maxBytes) cause = `it is larger than ${maxBytes / 2 ** 20} MiB`;
    else return Deno.readFileSync(path);
  } catch (error) {
    cause = hostTrouble(error);
  }
  throw new InputError(`Cannot read ${name}: ${cause}`);
}

/** The text of a file, as {@linkcode normalizeText} gives it. An InputError calls it `name`. */
export function readUserText(path: string, name: string = path): string {
  return decodeText(normalizeText(readUserFile(path, name)));
}

/**
 * Brings a text file to one form: no byte order mark, no UTF-16, and lines ended by LF. Other bytes
 * stay, so a Latin-1 literal in C keeps its value.
 */
export function normalizeText(bytes: Uint8Array): Buffer {
  const wide = utf16Encoding(bytes);
  const narrow = wide ? Buffer.from(new TextDecoder(wide).decode(bytes)) : Buffer.from(bytes);
  const text = narrow.toString("latin1").replace(/^\xef\xbb\xbf/, "").replace(/\r\n?/g, "\n");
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

/** These files start with an ASCII character, so UTF-16 shows even without a byte order mark. */
function utf16Encoding([first, second]: Uint8Array): string | undefined {
  if (second === undefined) return undefined;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "utf-16be";
  return undefined;
}
