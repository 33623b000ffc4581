import { local } from "../../../cpu/state.ts";
import { EFAULT } from "../../errno.ts";
import { SysError } from "../../head/mod.ts";
import { I_PUSH } from "../../stropts.ts";
import { errorName } from "../library/errors.ts";
import type { Library, Result } from "../space.ts";
import type { ProgramContext } from "./context.ts";
import { printTo } from "./stdio.ts";

type SystemCall = (...words: number[]) => Promise<Result>;

/** The system calls. Each returns -1 and sets errno when it fails. */
export function systemCalls(context: ProgramContext, onCall: () => void): Library {
  const { memory } = context;
  function buffer(address: number, size: number): Uint8Array {
    if (!memory.isMapped(address, size)) throw new SysError(EFAULT);
    return memory.u8.subarray(address, address + size);
  }
  const calls: Record<string, SystemCall> = {
    open: (path, flags) => context.state.sys.open(memory.text(path), flags),
    close: (fd) => context.state.sys.close(fd),
    async read(fd, address, size): Promise<number> {
      const target = buffer(address, size);
      const bytes = await context.state.sys.read(fd, size);
      target.set(bytes);
      return bytes.length;
    },
    async write(fd, address, size): Promise<number> {
      const bytes = buffer(address, size);
      return fd === 1 || fd === 2 ? printTo(fd, bytes) : await context.state.sys.write(fd, bytes);
    },
    ioctl: (fd, command, word) =>
      context.state.sys.ioctl(fd, command, command === I_PUSH ? memory.text(word) : word),
    sleep: (seconds) => context.state.sys.sleep(seconds),
    pause: () => context.state.sys.pause(),
  };
  const wrap = (name: string, call: SystemCall): SystemCall => async (...words) => {
    const site = local.site;
    onCall();
    try {
      return await call(...words);
    } catch (error) {
      if (!(error instanceof SysError)) throw error;
      memory.store(memory.variable("errno"), error.errno);
      context.state.lastFailure = [site, `${name}() failed here with ${errorName(error.errno)}`];
      return -1;
    }
  };
  return Object.fromEntries(Object.entries(calls).map(([name, call]) => [name, wrap(name, call)]));
}
