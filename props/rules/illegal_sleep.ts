import { code, rule } from "./rule.ts";

export default rule({
  name: "illegal-sleep",
  severity: "error",
  summary:
    "A call that may sleep, in put, service or a callback, or under a spinlock or raised spl",
  explanation: [
    "Only open, close, threads and tasks may sleep. The call is reported whether or not it would " +
    "have slept this time. On Solaris any routine may wait on a condition variable.",
  ],
  example: "wput(q, mp) { entry = kmem_alloc(sizeof *entry, KM_SLEEP); ... }",
  cure: "Use the form that does not wait, and handle its failure; or allocate in open.",
  mended: code(
    "entry = kmem_alloc(sizeof *entry, KM_NOSLEEP);",
    "if (entry == NULL) { freemsg(mp); return 0; }",
  ),
});
