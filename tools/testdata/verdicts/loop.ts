import * as k from "qsafe";

export default k.module({
  name: "bad",
  flags: k.STR_MPSAFE,
  level: k.SQLVL_QUEUEPAIR,
  write: {
    put() {
      for (;;) { /* spin */ }
    },
  },
});
