/**
 * Ending a qwait, which lasts until some routine leaves the inner perimeter.
 *
 * @module
 */
import { wakeChannel } from "../../cpu/task.ts";
import { type Instance, kernel, Trait } from "../model/kernel_structs.ts";

/** The channel on which an instance's open or close sleeps in qwait. */
export function qwaitChannel(instance: Instance): number {
  return instance.addr + 4;
}

function wake(instance: Instance): void {
  if (!instance.awaited) return;
  instance.awaited = false;
  wakeChannel(qwaitChannel(instance));
}

/** A routine of an instance has ended. Under D_MTPERMOD that concerns every instance. */
export function endQwaits(instance: Instance): void {
  const { module } = instance;
  if (module === null || module.syncq === null || !(module.traits & Trait.OwnProcs)) {
    return wake(instance);
  }
  for (let each = kernel.instances; each !== null; each = each.next) {
    if (each.module?.syncq === module.syncq) wake(each);
  }
}
