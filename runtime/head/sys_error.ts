import * as errnos from "../model/errno.ts";

const NAMES = new Map<number, string>(Object.entries(errnos).map(([name, value]) => [value, name]));

/** An errno's name, such as EAGAIN. */
export function errnoName(errno: number): string {
  return NAMES.get(errno) ?? `errno ${errno}`;
}

/** What a system call throws when it fails. */
export class SysError extends Error {
  override readonly name: string = "SysError";
  readonly errno: number;

  /** `detail` is for a cause that the errno alone would leave the user guessing at. */
  constructor(errno: number, detail?: string) {
    // Workloads fail calls all the time, and the call's own site is known without a stack.
    const limit = Error.stackTraceLimit;
    Error.stackTraceLimit = 0;
    super(detail === undefined ? errnoName(errno) : `${errnoName(errno)}: ${detail}`);
    Error.stackTraceLimit = limit;
    this.errno = errno;
  }
}

/** Fails the system call. */
export function fail(errno: number, detail?: string): never {
  throw new SysError(errno, detail);
}

/** Makes a call again for as long as it fails with EINTR, as a scenario must under `--faults signal`. */
export async function restarting<T>(call: () => Promise<T>): Promise<T> {
  for (;;) {
    try {
      return await call();
    } catch (error) {
      if (!(error instanceof SysError && error.errno === errnos.EINTR)) throw error;
    }
  }
}
