import {
  type Definition,
  forwardQueued,
  module,
  SQLVL_QUEUE,
  STR_MPSAFE,
  STR_NEW_OPEN,
} from "qsafe";

/** Passes everything on through service procedures on both sides. */
export const qmod: Definition = module({
  name: "qmod",
  flags: STR_MPSAFE | STR_NEW_OPEN,
  level: SQLVL_QUEUE,
  read: { service: forwardQueued },
  write: { service: forwardQueued },
});
