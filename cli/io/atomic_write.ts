import { lstatSync } from "node:fs";
import { dirname } from "node:path";
import { hostTrouble } from "../../runtime/model/user_file.ts";

/** A file that could not be written. */
export interface Unwritten {
  path: string;
  cause: string;
}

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

/** Makes and writes each file in turn, and returns those that could not be written. */
export function writeFiles(
  files: Iterable<[path: string, make: () => string | Uint8Array]>,
): Unwritten[] {
  return [...files].flatMap(([path, make]) => {
    const content = make();
    try {
      writeAtomically(path, content);
      return [];
    } catch (error) {
      return [{ path, cause: hostTrouble(error) }];
    }
  });
}

/** One line about files that could not be written, if there are any. */
export function unwrittenText([first, ...rest]: readonly Unwritten[]): string | undefined {
  const others = rest.length > 0 ? ` and ${rest.length} more` : "";
  return first && `cannot write ${first.path}${others}: ${first.cause}`;
}
