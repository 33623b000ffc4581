/**
 * The paths by which a driver can be opened. The caller is in the kernel.
 *
 * @module
 */
import { minorNodes } from "../../runtime/streams/minor_nodes.ts";
import { findModule } from "../../runtime/streams/switch.ts";

/** A minor, or null for a clone open. */
export type Minor = number | null;

/**
 * Turns some wishes into opens that a process could make. A driver that has made nodes is reached
 * only through them, so a wish that no node grants gets one that stands in for it.
 */
export function possibleOpens(driver: string, wishes: readonly Minor[]): Minor[] {
  const module = findModule(driver, true);
  const nodes = module === null ? [] : minorNodes(module);
  if (nodes.length === 0) return [...wishes];
  const minors = nodes.filter(({ isClone }) => !isClone).map(({ minor }) => minor);
  const clones = minors.length < nodes.length;
  const someMinor = wishes.find((wish) => wish !== null) ?? 0;
  return wishes.map((wish) => {
    if (minors.length === 0 || (wish === null && clones)) return null;
    return minors.includes(wish!) ? wish : minors[(wish ?? someMinor) % minors.length];
  });
}

/** The path of an open. */
export function devicePath(driver: string, minor: Minor): string {
  return `/dev/${driver}${minor ?? ""}`;
}
