import type { FaultKind } from "../../runtime/model/settings.ts";

/** The faults that `check` injects unless it is told otherwise. */
export const DEFAULT_FAULTS: FaultKind[] = ["alloc", "clock"];
