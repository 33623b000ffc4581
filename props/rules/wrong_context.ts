import { code, rule } from "./rule.ts";

export default rule({
  name: "wrong-context",
  severity: "error",
  summary: "A utility used where the platform forbids it",
  explanation: [
    "HP-UX bars most queue utilities from callbacks and handlers. Solaris bars following `q_next` " +
    "from a plain callback. Everywhere, `copyin()` and its kin need open or close.",
  ],
  example: code("/* HP-UX */", "tick(queue_t *q) { putnext(q, getq(q)); }"),
  cure:
    "Do the work in a context that may: usually, enable the queue and leave it to the service " +
    "procedure.",
  mended: "tick(queue_t *q) { qenable(q); }",
});
