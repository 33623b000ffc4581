import { Buffer } from "node:buffer";
import { createHash, randomUUID } from "node:crypto";
import { join } from "node:path";

const DIGEST_BYTES = 32;
/** Past this many entries, the oldest half goes. */
const MAX_ENTRIES = 1000;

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
    return JSON.parse(
      body.toString(),
      (name, value) => name === "wasm" ? new Uint8Array(Buffer.from(value, "base64")) : value,
    );
  } catch {
    return undefined;
  }
}

/** Stores a value whole or not at all. A cache that cannot be written only costs time. */
export function writeCache(folder: string | undefined, key: string, value: unknown): void {
  if (folder === undefined) return;
  const body = Buffer.from(JSON.stringify(
    value,
    (name, field) => name === "wasm" ? Buffer.from(field).toString("base64") : field,
  ));
  const partial = entryPath(folder, `${key}-${randomUUID()}`);
  try {
    Deno.mkdirSync(folder, { recursive: true });
    Deno.writeFileSync(partial, Buffer.concat([Buffer.from(digestOf([key, body]), "hex"), body]));
    Deno.renameSync(partial, entryPath(folder, key));
    evict(folder);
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
  const names = [...Deno.readDirSync(folder)].map((entry) => entry.name)
    .filter((name) => /^[0-9a-f-]{64,}\.cbuild$/.test(name));
  if (names.length <= MAX_ENTRIES) return;
  const oldestFirst = names.map((name) => join(folder, name))
    .map((path) => ({ path, written: Number(Deno.statSync(path).mtime) }))
    .sort((a, b) => a.written - b.written);
  for (const { path } of oldestFirst.slice(0, names.length / 2)) Deno.removeSync(path);
}
