/**
 * The process that the platform examples share.
 *
 * @module
 */
import { ASSERT, I_PUSH, type ProcessBody, type Sys, SysError } from "qsafe";

/** Repeats a system call that an injected fault has failed. */
async function insist<T>(call: () => Promise<T>): Promise<T> {
  for (let tries = 0;; tries++) {
    try {
      return await call();
    } catch (error) {
      if (!(error instanceof SysError) || tries === 50) throw error;
    }
  }
}

/** Echoes some letters through a device and its modules, and closes with more on their way. */
export function traffic(path: string, ...modules: string[]): ProcessBody {
  return async (sys: Sys): Promise<void> => {
    const fd = await insist(() => sys.open(path));
    for (const name of modules) await insist(() => sys.ioctl(fd, I_PUSH, name));
    for (const letter of "abc") await insist(() => sys.write(fd, letter));
    for (const letter of "abc") {
      ASSERT(await insist(() => sys.readText(fd, 1)) === letter, "letters come back in order");
    }
    for (const letter of "de") await insist(() => sys.write(fd, letter));
    await sys.close(fd);
  };
}
