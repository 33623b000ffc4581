import { InputError } from "../model/input_error.ts";
import { hostTrouble } from "../model/user_file.ts";

/**
 * Writes to the host's standard output or error. A reader that has gone, such as head(1), is no
 * error, and if standard error cannot be written there is nobody to tell.
 */
export function writeToHost(stream: "stdout" | "stderr", bytes: Uint8Array): void {
  try {
    for (let at = 0; at < bytes.length;) at += Deno[stream].writeSync(bytes.subarray(at));
  } catch (error) {
    if (stream === "stderr" || error instanceof Deno.errors.BrokenPipe) return;
    throw new InputError(`cannot write to standard output: ${hostTrouble(error)}`);
  }
}
