/**
 * What processes and modules print.
 *
 * @module
 */
import { control } from "../cpu/state.ts";
import { tell } from "./complaint.ts";

/** What becomes of a run's output. It is kept in `control.outputMode`. */
export enum OutputMode {
  Drop,
  /** It goes to the real standard output and error as it comes. */
  Echo,
  /** It goes to the leader in notes. */
  Capture,
}

const CHUNK = 32_768;
const encoder = new TextEncoder();

/** Prints text, or bytes. The caller is in the kernel. */
export function output(stream: "stdout" | "stderr", content: string | Uint8Array): void {
  if (control.outputMode === OutputMode.Echo) {
    const bytes = typeof content === "string" ? encoder.encode(content) : content.slice();
    try {
      for (let at = 0; at < bytes.length;) at += Deno[stream].writeSync(bytes.subarray(at));
    } catch (error) {
      // A reader that has seen enough, such as head(1), is no fault of the run's.
      if (!(error instanceof Deno.errors.BrokenPipe)) throw error;
    }
  } else if (control.outputMode === OutputMode.Capture) {
    const text = typeof content === "string" ? content : new TextDecoder().decode(content.slice());
    for (let at = 0; at < text.length; at += CHUNK) {
      tell({ output: text.slice(at, at + CHUNK), stream });
    }
  }
}
