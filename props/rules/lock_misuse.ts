import { code, rule } from "./rule.ts";

export default rule({
  name: "lock-misuse",
  severity: "error",
  summary: "A lock taken twice, released by another, held on return, or destroyed too soon",
  explanation: [
    "Locks are not recursive, and belong to the routine that took them. Also reported: sleeping " +
    "with one held, freeing or destroying one that is held, using one after that, and calling a " +
    "barred utility while the stream is frozen.",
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
