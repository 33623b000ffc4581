/**
 * The drivers and modules that every kernel has.
 *
 * @module
 */
import type { Definition } from "qsafe";
import { lo } from "./lo.ts";
import { nullmod } from "./nullmod.ts";
import { qmod } from "./qmod.ts";
import { sp } from "./sp.ts";

/** The stock drivers and modules. A user's own of the same name takes the place of one. */
export const STOCK: readonly Definition[] = [lo, sp, nullmod, qmod];
