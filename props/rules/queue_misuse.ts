import { rule } from "./rule.ts";

export default rule({
  name: "queue-misuse",
  severity: "error",
  summary: "A bad insq or rmvq, or a write to the kernel's own fields",
  explanation: [
    "Fields such as `q_first`, `q_count`, `q_flag` and `q_next` are the kernel's. `insq()` and " +
    "`rmvq()` must name a message that is on the queue, keep its order, and be protected from " +
    "other changes to it. Also reported: messages left on a queue that has no service procedure, " +
    "if no other routine takes them.",
  ],
  example: "q->q_flag |= QNOENB;",
  cure: "Use the utility that does the job, and keep the queue still with the perimeter or " +
    "`freezestr()`.",
  mended: "noenable(q);",
});
