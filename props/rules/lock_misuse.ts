import { code, rule } from "./rule.ts";

export default rule({
  name: "lock-misuse",
  severity: "error",
  summary: "A lock taken twice, released by another, held on return, or destroyed too soon",
  explanation: [
    "Locks are not recursive, and belong to the routine that took them. The rule also covers frozen " +
    "streams, condition variables and AIX's event words. Sleeping with a mutex held is a warning.",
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
