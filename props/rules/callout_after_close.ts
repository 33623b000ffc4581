import { code, rule } from "./rule.ts";

export default rule({
  name: "callout-after-close",
  severity: "error",
  summary: "A callback that outlives close",
  explanation: [
    "Close cancels nothing by itself. A timeout or bufcall that is left pending runs later, outside " +
    "any perimeter, and it is an error if it then touches the closed queue or freed state. Any " +
    "`qtimeout()` or `qbufcall()` left pending is an error. A late callback that does no harm, and " +
    "cancelling a `qtimeout()` or `qbufcall()` after `qprocsoff()`, are warnings.",
    "A timer, task, thread, handler or lent buffer that outlives the unloading of its module is an " +
    "error too.",
    "On AIX it is an error to free a timer request block that is pending, or a watchdog that " +
    "is still registered.",
  ],
  example: code(
    "wput(q, mp) { ... u->timer = timeout(tick, u, 1); }",
    "close(q, ...) { kmem_free(u, sizeof *u); }",
  ),
  cure: "Keep the id of every callout, never overwrite one that is live, and cancel it in close " +
    "before freeing anything.",
  mended: "close(q, ...) { if (u->timer != 0) untimeout(u->timer); kmem_free(u, sizeof *u); }",
});
