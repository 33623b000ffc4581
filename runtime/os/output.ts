/**
 * What processes and modules print.
 *
 * @module
 */
import { control } from "../../cpu/state.ts";
import { tell } from "../model/complaint.ts";
import { writeToHost } from "./host_write.ts";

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
    writeToHost(stream, typeof content === "string" ? encoder.encode(content) : content.slice());
  } else if (control.outputMode === OutputMode.Capture) {
    const text = typeof content === "string" ? content : new TextDecoder().decode(content.slice());
    for (let at = 0; at < text.length; at += CHUNK) {
      tell({ output: text.slice(at, at + CHUNK), stream });
    }
  }
}
