import { enterKernel, leaveKernel, throwToUser } from "../../runtime/model/crossing.ts";
import { guardSleep } from "../../runtime/os/process.ts";

/**
 * Has a process do kernel work that may sleep. It is the rig's own business and no system call, so it
 * is no part of the schedule that a report shows.
 */
export async function inKernel(work: () => Promise<void>): Promise<void> {
  enterKernel();
  await guardSleep(work());
  leaveKernel();
}

/** Like {@linkcode inKernel}, for work that does not sleep. */
export function steer<T>(work: () => T): T {
  try {
    enterKernel();
    const result = work();
    leaveKernel();
    return result;
  } catch (error) {
    throwToUser(error);
  }
}
