import { Buffer } from "node:buffer";
import { createHash, randomUUID } from "node:crypto";
import { join } from "node:path";
import { deserialize, serialize } from "node:v8";

const DIGEST_BYTES = 32;
/** Past this size, the oldest entries go. A process sees to that once. */
const MAX_BYTES = 1 << 30;

let hasEvicted = false;

/** A hash of several parts that no other division of the same bytes shares. */
export function digestOf(parts: Iterable<string | Uint8Array>): string {
  const hash = createHash("sha256");
  for (const part of parts) hash.update(`${part.length}:`).update(part);
  return hash.digest("hex");
}

/** The folder of the cache: `QSAFE_CACHE`, or the system's usual place for one. */
export function cacheFolder(): string | undefined {
  const variable = (name: string): string | undefined => Deno.env.get(name) || undefined;
  const chosen = variable("QSAFE_CACHE");
  if (chosen) return chosen;
  const home = variable("HOME");
  const usual = Deno.build.os === "darwin" ? "Library/Caches" : ".cache";
  const base = variable("XDG_CACHE_HOME") ?? variable("LOCALAPPDATA") ??
    (home && join(home, usual));
  return base && join(base, "qsafe");
}

/** What was stored under a key. An entry that is missing, unreadable or damaged is a miss. */
export function readCache<T>(folder: string | undefined, key: string): T | undefined {
  if (folder === undefined) return undefined;
  try {
    const entry = Buffer.from(Deno.readFileSync(entryPath(folder, key)));
    const body = entry.subarray(DIGEST_BYTES);
    if (entry.toString("hex", 0, DIGEST_BYTES) !== digestOf([key, body])) return undefined;
    return deserialize(body);
  } catch {
    return undefined;
  }
}

/** Stores a value whole or not at all. A cache that cannot be written only costs time. */
export function writeCache(folder: string | undefined, key: string, value: unknown): void {
  if (folder === undefined) return;
  const body = serialize(value);
  const partial = entryPath(folder, `${key}-${randomUUID()}`);
  try {
    Deno.mkdirSync(folder, { recursive: true });
    Deno.writeFileSync(partial, Buffer.concat([Buffer.from(digestOf([key, body]), "hex"), body]));
    Deno.renameSync(partial, entryPath(folder, key));
    if (!hasEvicted) evict(folder);
    hasEvicted = true;
  } catch {
    try {
      Deno.removeSync(partial);
    } catch {
      // It was never made.
    }
  }
}

function entryPath(folder: string, key: string): string {
  return join(folder, `${key}.cbuild`);
}

function evict(folder: string): void {
  const newestFirst = [...Deno.readDirSync(folder)]
    .filter(({ name }) => /^[0-9a-f-]{64,}\.cbuild$/.test(name))
    .map(({ name }) => join(folder, name))
    .map((path) => ({ path, ...Deno.statSync(path) }))
    .sort((a, b) => Number(b.mtime) - Number(a.mtime));
  let bytes = 0;
  for (const { path, size } of newestFirst) {
    bytes += size;
    if (bytes > MAX_BYTES) Deno.removeSync(path);
  }
}
