import { lstatSync } from "node:fs";
import { dirname } from "node:path";

/** Writes a file, and any folders above it, so that a reader sees all of it or none. */
export function writeAtomically(path: string, content: string | Uint8Array): void {
  const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
  // Renaming over a link, a pipe or a device would replace it, when the user meant to write through it.
  if (lstatSync(path, { throwIfNoEntry: false })?.isFile() === false) {
    return Deno.writeFileSync(path, bytes);
  }
  Deno.mkdirSync(dirname(path), { recursive: true });
  const temporary = `${path}.${Deno.pid}.tmp`;
  try {
    Deno.writeFileSync(temporary, bytes);
    Deno.renameSync(temporary, path);
  } catch (error) {
    try {
      Deno.removeSync(temporary);
    } catch {
      // It was never made.
    }
    throw error;
  }
}
