import { rule } from "./rule.ts";

export default rule({
  name: "queue-misuse",
  severity: "error",
  summary: "A bad insq or rmvq, or a write to the kernel's own fields",
  explanation: [
    "Fields such as `q_first`, `q_flag` and `q_next` are the kernel's. `insq()` and `rmvq()` " +
    "must name a message that is on the queue, and keep its order. Also reported: messages that " +
    "nothing takes from a queue with no service procedure.",
    "It is only a warning where a Solaris driver sets `q_next` of its own write queue.",
  ],
  example: "q->q_flag |= QNOENB;",
  cure: "Use the utility that does the job, and keep the queue still with the perimeter or " +
    "`freezestr()`.",
  mended: "noenable(q);",
});
