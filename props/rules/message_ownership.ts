import { code, rule } from "./rule.ts";

export default rule({
  name: "message-ownership",
  severity: "error",
  summary: "A message used after it was handed on, or handed on while still linked",
  explanation: [
    "A message has one owner. Once it is sent, the next module may change or free it at any time, " +
    "on any CPU. While it is queued, `b_next` and `b_prev` are the queue's own links.",
  ],
  example: code("putnext(q, mp);", "u->bytes += MBLKL(mp);"),
  cure: "Finish with a message before handing it on, and clear `b_next` when taking it off a " +
    "private list.",
  mended: code("u->bytes += MBLKL(mp);", "putnext(q, mp);"),
});
