/**
 * The drivers and modules that every kernel has.
 *
 * @module
 */
import type { Definition } from "qsafe";
import { clone } from "./clone.ts";
import { lo } from "./lo.ts";
import { loop } from "./loop.ts";
import { nullmod } from "./nullmod.ts";
import { pipemod } from "./pipemod.ts";
import { qmod } from "./qmod.ts";
import { sad } from "./sad.ts";
import { sp } from "./sp.ts";
import { strlog } from "./strlog.ts";
import { tmx } from "./tmx.ts";

/** The stock drivers and modules. A user's own of the same name takes the place of one. */
export const STOCK: readonly Definition[] = [
  clone,
  strlog,
  sad,
  lo,
  loop,
  sp,
  tmx,
  nullmod,
  pipemod,
  qmod,
];
