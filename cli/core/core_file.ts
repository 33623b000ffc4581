/**
 * Core files. Numbers are 32 bits, little-endian.
 *
 *     "QSAFCORE", version, length of the body, SHA-256 of the body, body
 *
 * The body is compressed with zlib. It holds the length of the manifest, the manifest as JSON, and
 * then for each segment its address, its length and its bytes. Version 2 may have 64-bit and big-endian
 * fields, and the stacks of C; the rest is as in version 1.
 *
 * @module
 */
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";
import { deflateSync, inflateSync } from "node:zlib";
import { InputError } from "../../runtime/model/input_error.ts";
import type { Core, Segment } from "./core.ts";
import { manifestShape } from "./manifest_shape.ts";

/** The newest version of the format. Every older one stays readable. */
export const CORE_VERSION = 2;

const MAGIC = Buffer.from("QSAFCORE");
const VERSION_AT = 8;
const LENGTH_AT = 12;
const HASH_AT = 16;
const BODY_AT = 48;
/** Well above the size of any machine's memory. */
const MOST_BYTES = 512 << 20;

function word(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value);
  return bytes;
}

function hashOf(body: Uint8Array): Buffer {
  return createHash("sha256").update(body).digest();
}

/** The bytes of a core file. */
export function encodeCore({ manifest, segments }: Core): Uint8Array {
  const json = Buffer.from(JSON.stringify(manifest));
  const parts = segments.flatMap(({ start, bytes }) => [word(start), word(bytes.length), bytes]);
  const body = deflateSync(Buffer.concat([word(json.length), json, ...parts]), { level: 3 });
  return Buffer.concat([MAGIC, word(CORE_VERSION), word(body.length), hashOf(body), body]);
}

/** Throws on any body that is not well formed. */
function unpack(body: Uint8Array): Core {
  const contents = inflateSync(body, { maxOutputLength: MOST_BYTES });
  let at = 0;
  const take = (length: number): Buffer => {
    if (at + length > contents.length) throw new RangeError("a part runs past the end");
    return contents.subarray(at, at += length);
  };
  const takeWord = (): number => take(4).readUInt32LE();
  const manifest = manifestShape(JSON.parse(take(takeWord()).toString()), "manifest");
  const segments: Segment[] = [];
  while (at < contents.length) segments.push({ start: takeWord(), bytes: take(takeWord()) });
  return { manifest, segments };
}

/** Reads the bytes of a core file. `name` is for the {@linkcode InputError} that refuses them. */
export function decodeCore(bytes: Uint8Array, name: string): Core {
  const file = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const refusal = (problem: string): InputError => new InputError(`${name} ${problem}`);
  if (file.length === 0) throw refusal("is empty, not a qsafe core file");
  if (!file.subarray(0, MAGIC.length).equals(MAGIC.subarray(0, file.length))) {
    throw refusal("is not a qsafe core file");
  }
  if (file.length < BODY_AT) throw refusal("is damaged: it is truncated within its header");
  const version = file.readUInt32LE(VERSION_AT);
  if (version === 0) throw refusal("is damaged: its format version is 0");
  if (version > CORE_VERSION) {
    throw refusal(
      `is a core file of version ${version}, and this qsafe reads up to version ${CORE_VERSION}: ` +
        "open it with a newer qsafe",
    );
  }
  const length = BODY_AT + file.readUInt32LE(LENGTH_AT);
  if (file.length < length) {
    throw refusal(`is damaged: it is truncated to ${file.length} of its ${length} bytes`);
  }
  const body = file.subarray(BODY_AT);
  if (file.length > length || !hashOf(body).equals(file.subarray(HASH_AT, BODY_AT))) {
    throw refusal("is damaged: its checksum does not match its contents");
  }
  try {
    return unpack(body);
  } catch (error) {
    throw refusal(`is damaged: ${(error as Error).message}`);
  }
}
