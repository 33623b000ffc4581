/**
 * Where the compiler sees qsafe's headers, and the user's disk.
 *
 * @module
 */
import { resolve, sep } from "node:path";

/** The folder that holds include/ and fallback/. */
export const BUILT_IN = "/qsafe/";
const DISK = "/disk";

/** The compiler's path for an absolute path on the disk. */
export function toolPath(path: string): string {
  return sep === "/" ? DISK + path : `${DISK}/${path.replaceAll(sep, "/")}`;
}

/** Whether a path of the compiler's is one of qsafe's headers. */
export function isBuiltInPath(path: string): boolean {
  return path.startsWith(BUILT_IN);
}

/** Whether a path of the compiler's is on the user's disk. */
export function isDiskPath(path: string): boolean {
  return path.startsWith(`${DISK}/`);
}

/** The absolute path on the disk for a path of the compiler's. */
export function realPath(path: string): string {
  return resolve(
    isDiskPath(path) ? path.slice(DISK.length + (sep === "/" ? 0 : 1)) : path,
  );
}
