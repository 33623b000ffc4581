import { code, rule } from "./rule.ts";

/** The checker of `data-race` finds these too. */
export default rule({
  name: "qsafety",
  severity: "error",
  summary: "A race with a timeout or bufcall callback on one side",
  explanation: [
    "A timeout or bufcall callback runs outside the module's perimeter, on any CPU. `splstr()` " +
    "masks it on one CPU only, so code that is correct on a uniprocessor races.",
    "`STR_QSAFETY` on AIX, and `qtimeout()` and `qbufcall()` on Solaris, run it inside the " +
    "perimeter, which is only as wide as the level: `SQLVL_QUEUE` leaves the other side exposed, " +
    "and `SQLVL_QUEUEPAIR` the globals.",
  ],
  example: code(
    "/* installed with STR_MPSAFE */",
    "tick(struct unit *u) { u->head = u->head->b_next; }",
    "wput(q, mp) { s = splstr(); append(u, mp); splx(s); timeout(tick, u, 1); }",
  ),
  cure: "Run the callback inside the perimeter, take one lock in both routines, or have the " +
    "callback do no more than `qenable()`.",
  mended: code(
    "conf.sc_flags = STR_NEW_OPEN | STR_MPSAFE | STR_QSAFETY;",
    "conf.sc_sqlevel = SQLVL_QUEUEPAIR;",
  ),
});
