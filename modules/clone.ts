import {
  CLONEOPEN,
  type Definition,
  type Device,
  driver,
  ENXIO,
  type Queue,
  redirectOpen,
  SQLVL_NOP,
  STR_MPSAFE,
  STR_NEW_OPEN,
} from "qsafe";

/** Opening its minor N is a clone open of the driver whose major is N. */
export const clone: Definition = driver({
  name: "clone",
  major: 72,
  flags: STR_MPSAFE | STR_NEW_OPEN,
  level: SQLVL_NOP,
  open(q: Queue, device: Device, _flag: number, sflag: number): number {
    return sflag === CLONEOPEN ? ENXIO : redirectOpen(q, device.minor);
  },
});
