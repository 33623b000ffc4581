/** Writes to the host's standard output or error. A reader that has gone, such as head(1), is no error. */
export function writeToHost(stream: "stdout" | "stderr", bytes: Uint8Array): void {
  try {
    for (let at = 0; at < bytes.length;) at += Deno[stream].writeSync(bytes.subarray(at));
  } catch (error) {
    if (!(error instanceof Deno.errors.BrokenPipe)) throw error;
  }
}
