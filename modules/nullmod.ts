import { type Definition, module, SQLVL_NOP, STR_MPSAFE, STR_NEW_OPEN } from "qsafe";

/** Passes everything on at once. */
export const nullmod: Definition = module({
  name: "nullmod",
  flags: STR_MPSAFE | STR_NEW_OPEN,
  level: SQLVL_NOP,
});
