import { code, rule } from "./rule.ts";

export default rule({
  name: "lock-misuse",
  severity: "error",
  summary: "A lock taken twice, released by another, held on return, or destroyed too soon",
  explanation: [
    "Locks are not recursive, and belong to the routine that took them. Also errors: freeing a " +
    "lock that is held, using one that was destroyed or never initialised, destroying a condition " +
    "variable that has waiters, and calling a barred utility while the stream is frozen. An AIX " +
    "event word must start as `EVENT_NULL`, and a lock word as `LOCK_AVAIL`.",
    "Sleeping with a mutex held, and destroying a mutex while holding it, are warnings.",
  ],
  example: code("mutex_enter(&s->lock);", "if (s->closing)", "\treturn 0;"),
  cure: "Release each lock exactly once, on every path out of the routine that took it.",
  mended: code(
    "mutex_enter(&s->lock);",
    "if (s->closing) {",
    "\tmutex_exit(&s->lock);",
    "\treturn 0;",
    "}",
  ),
});
