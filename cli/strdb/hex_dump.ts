/**
 * Hex dumps. On a big-endian machine a word's value and its bytes in order read alike. On the others they
 * differ, so a dump shows one or the other. The text column is always in address order.
 *
 * @module
 */

/** Each group of four bytes appears as a 32-bit value, or as its bytes in address order. */
export type Order = "words" | "bytes";

const ROW_BYTES = 16;
const WORD_BYTES = 4;
const HEX_WIDTH = 35;

/** A number in hexadecimal, with at least so many digits. */
export function padded(value: number, digits: number): string {
  return (value >>> 0).toString(16).padStart(digits, "0");
}

function chunks(bytes: readonly number[], size: number): number[][] {
  const length = Math.ceil(bytes.length / size);
  return Array.from({ length }, (_, index) => bytes.slice(index * size, (index + 1) * size));
}

/** The lines of a dump of the bytes at an address. */
export function hexDump(
  address: number,
  bytes: Uint8Array,
  order: Order,
  isBigEndian: boolean = false,
): string[] {
  return chunks([...bytes], ROW_BYTES).map((row, index) => {
    const groups = chunks(row, WORD_BYTES).map((group) =>
      (order === "words" && !isBigEndian ? group.toReversed() : group).map((byte) =>
        padded(byte, 2)
      ).join("")
    );
    const text = row.map((byte) => byte >= 0x20 && byte < 0x7f ? String.fromCharCode(byte) : ".");
    const start = padded(address + index * ROW_BYTES, 8);
    return `0x${start} : ${groups.join(" ").padEnd(HEX_WIDTH)} | ${text.join("")}`;
  });
}
