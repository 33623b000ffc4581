import { code, rule } from "./rule.ts";

export default rule({
  name: "callout-after-close",
  severity: "error",
  summary: "A callback that outlives close",
  explanation: [
    "Close cancels nothing. A pending callback runs later, and it is an error if it then touches the " +
    "closed queue or freed state. If it does no harm, that is a warning.",
    "Always errors: a `qtimeout()` or `qbufcall()` left pending, freeing a started AIX timer or a " +
    "registered watchdog, and anything that outlives its module's unloading.",
  ],
  example: code(
    "wput(q, mp) { ... u->timer = timeout(tick, u, 1); }",
    "close(q, ...) { kmem_free(u, sizeof *u); }",
  ),
  cure: "Keep the id of every callout, never overwrite one that is live, and cancel it in close " +
    "before freeing anything.",
  mended: "close(q, ...) { if (u->timer != 0) untimeout(u->timer); kmem_free(u, sizeof *u); }",
});
