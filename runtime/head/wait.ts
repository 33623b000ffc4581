import { EAGAIN, EINTR } from "../errno.ts";
import { sleepOn, Wake } from "../process.ts";
import { type File, isNonBlocking } from "./files.ts";
import { streamName } from "./stream.ts";
import { fail } from "./sys_error.ts";

/** Sleeps until something changes on a file's stream. `what` is such as "data to read on". */
export async function awaitChange(file: File, what: string): Promise<void> {
  if (isNonBlocking(file)) fail(EAGAIN);
  const stream = file.stream!;
  const outcome = await sleepOn(stream.addr, `${what} ${streamName(stream)}`, {
    interruptible: true,
  });
  if (outcome === Wake.Signalled) fail(EINTR);
}
