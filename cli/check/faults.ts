import type { FaultKind } from "../../runtime/model/settings.ts";

/**
 * The faults that `check` injects unless it is told otherwise. A timeout or a bufcall is refused only on
 * a platform whose table can fill.
 */
export const DEFAULT_FAULTS: FaultKind[] = ["alloc", "timeout", "bufcall", "signal", "clock"];
