import { Buffer } from "node:buffer";
import { WORD_BYTES } from "../../../cpu/words.ts";
import { type AddressSpace, ArgumentList, type Library, variadic } from "../wasm/address_space.ts";

const CONVERSION = /%([-+ #0']*)(\*|\d+)?(?:\.(\*|\d*))?(hh|h|ll|l|L|q|j|z|t)?([^])/g;
const RADIX: Record<string, number> = { d: 10, i: 10, u: 10, o: 8, x: 16, X: 16, p: 16 };
/** A width above this is a wild argument, and would only exhaust the host. */
const MAX_WIDTH = 1 << 20;

/** Formats as printf does. The format and strings are read through the space. */
export function format(space: AddressSpace, pattern: number, list: ArgumentList): Uint8Array {
  const text = latin1(space.string(pattern)).replace(
    CONVERSION,
    (whole, flags: string, widthText = "0", precisionText, length = "", kind: string) => {
      const width = widthText === "*" ? list.int() : Number(widthText);
      const precision = Math.min(
        MAX_WIDTH,
        precisionText === "*" ? list.int() : Number(precisionText ?? -1),
      );
      const field = convert(space, list, { flags, precision, length, kind });
      if (!field) return kind === "%" ? "%" : whole;
      const size = Math.min(Math.abs(width), MAX_WIDTH);
      const { prefix = "", body, mayFillZeros } = field;
      if (width < 0 || flags.includes("-")) return (prefix + body).padEnd(size);
      if (mayFillZeros && flags.includes("0")) {
        return prefix + body.padStart(size - prefix.length, "0");
      }
      return (prefix + body).padStart(size);
    },
  );
  return Buffer.from(text, "latin1");
}

/** The routines that format into memory. Solaris's kernel returns the buffer from sprintf. */
export function formatRoutines(space: AddressSpace, returnsBuffer: () => boolean): Library {
  function bounded(buffer: number, size: number, pattern: number, list: ArgumentList): number {
    const bytes = format(space, pattern, list);
    if (size !== 0) space.storeString(buffer, bytes.subarray(0, (size >>> 0) - 1));
    return bytes.length;
  }
  function unbounded(buffer: number, pattern: number, list: ArgumentList): number {
    const length = bounded(buffer, -1, pattern, list);
    return returnsBuffer() ? buffer : length;
  }
  return {
    sprintf: variadic(space, (list) => unbounded(list.int(), list.int(), list)),
    snprintf: variadic(space, (list) => bounded(list.int(), list.int(), list.int(), list)),
    vsprintf: (buffer, pattern, list) => unbounded(buffer, pattern, new ArgumentList(space, list)),
    vsnprintf: (buffer, size, pattern, list) =>
      bounded(buffer, size, pattern, new ArgumentList(space, list)),
  };
}

/** Bytes as a string with one character for each. */
export function latin1(bytes: Uint8Array): string {
  return Buffer.from(bytes).toString("latin1");
}

interface Conversion {
  flags: string;
  /** Negative if there is none. */
  precision: number;
  length: string;
  kind: string;
}

interface Field {
  prefix?: string;
  body: string;
  mayFillZeros?: boolean;
}

function convert(
  space: AddressSpace,
  list: ArgumentList,
  conversion: Conversion,
): Field | undefined {
  const { precision, kind } = conversion;
  if (kind in RADIX) return integer(list, conversion);
  if ("eEfFgG".includes(kind)) return real(list.double(), conversion);
  if (kind === "c") return { body: String.fromCharCode(list.int() & 0xff) };
  if (kind === "b") return { body: bits(list.int() >>> 0, space.string(list.int())) };
  if (kind !== "s") return undefined;
  const string = list.int();
  if (string === 0) return { body: "(null)" };
  return { body: latin1(space.string(string, precision < 0 ? Infinity : precision)) };
}

/** The size of the integer that a conversion of printf or scanf is for. */
export function integerBytes(length: string, kind: string): number {
  if (/ll|L|q|j/.test(length)) return 8;
  if (kind === "p" || /[lzt]/.test(length)) return WORD_BYTES;
  return length === "hh" ? 1 : length === "h" ? 2 : 4;
}

function integer(list: ArgumentList, { flags, precision, length, kind }: Conversion): Field {
  const size = 8 * integerBytes(length, kind);
  const isSigned = kind === "d" || kind === "i";
  const raw = size === 64 ? list.wide() : list.long();
  const value = isSigned ? BigInt.asIntN(size, raw) : BigInt.asUintN(size, raw);
  let body = precision === 0 && value === 0n
    ? ""
    : (value < 0 ? -value : value).toString(RADIX[kind]);
  body = body.padStart(precision, "0");
  let prefix = isSigned ? sign(value < 0, flags) : "";
  if (flags.includes("#") && kind === "o" && body[0] !== "0") body = `0${body}`;
  if (flags.includes("#") && RADIX[kind] === 16 && value !== 0n) prefix = "0x";
  if (kind === "X") [prefix, body] = [prefix.toUpperCase(), body.toUpperCase()];
  return { prefix, body, mayFillZeros: precision < 0 };
}

function real(value: number, { flags, precision, kind }: Conversion): Field {
  const size = Math.abs(value);
  const digits = Math.min(precision < 0 ? 6 : precision, 90);
  const exponential = (places: number): string =>
    size.toExponential(places).replace(/e(.)(\d)$/, "e$10$2");
  let body: string;
  if (!Number.isFinite(size)) body = Number.isNaN(size) ? "nan" : "inf";
  else if (/f/i.test(kind)) {
    body = size < 1e21 ? size.toFixed(digits) : BigInt(size) + (0).toFixed(digits).slice(1);
  } else if (/e/i.test(kind)) body = exponential(digits);
  else {
    const places = Math.max(digits, 1) - 1;
    const exponent = Number(exponential(places).split("e")[1]);
    body = exponent < -4 || exponent > places
      ? exponential(places)
      : size.toFixed(places - exponent);
    if (!flags.includes("#") && body.includes(".")) body = body.replace(/\.?0*(e.*)?$/, "$1");
  }
  return {
    prefix: sign(value < 0 || Object.is(value, -0), flags),
    body: kind < "a" ? body.toUpperCase() : body,
    mayFillZeros: Number.isFinite(size),
  };
}

function sign(isNegative: boolean, flags: string): string {
  return isNegative ? "-" : flags.includes("+") ? "+" : flags.includes(" ") ? " " : "";
}

/** The kernel's %b: the description is a radix, then each bit's number from 1 and its name. */
function bits(value: number, description: Uint8Array): string {
  const names: string[] = [];
  let isSet = false;
  for (const byte of description.subarray(1)) {
    if (byte > 32) {
      if (isSet) names[names.length - 1] += String.fromCharCode(byte);
    } else if ((isSet = (value >>> (byte - 1) & 1) === 1)) names.push("");
  }
  const radix = description[0] === 8 || description[0] === 10 ? description[0] : 16;
  return value.toString(radix) + (names.length > 0 ? `<${names.join()}>` : "");
}
