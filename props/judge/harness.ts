/**
 * What stands round the modules under test.
 *
 * @module
 */
import type { KernelConfig } from "../../runtime/boot.ts";
import type { Checker, Report } from "../observe/checker.ts";
import type { Observers } from "../observe/observers.ts";

/** The part of a program that says what its processes do, with the stock modules that they add. */
export interface Harness extends Pick<KernelConfig, "stock" | "processesFor"> {
  /** Makes the checkers that apply to this program only. The leader calls it just after boot. */
  checkers?(report: Report, observers: Observers): Checker[];
}
