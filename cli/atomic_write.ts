import { dirname } from "node:path";

/** Writes a file, and any folders above it, so that a reader sees all of it or none. */
export function writeAtomically(path: string, content: string | Uint8Array): void {
  Deno.mkdirSync(dirname(path), { recursive: true });
  const temporary = `${path}.${Deno.pid}.tmp`;
  try {
    Deno.writeFileSync(
      temporary,
      typeof content === "string" ? new TextEncoder().encode(content) : content,
    );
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
