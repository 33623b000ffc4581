import { code, rule } from "./rule.ts";

export default rule({
  name: "use-after-free",
  severity: "error",
  summary: "Freed memory, or a closed queue, used or freed again",
  explanation: [
    "Freed blocks are held back from reuse, so a late access is caught at the line that makes it.",
  ],
  example: code("freemsg(mp);", "u->dropped += msgdsize(mp);"),
  cure: "Finish with memory before freeing it, and clear every pointer to it.",
  mended: code("u->dropped += msgdsize(mp);", "freemsg(mp);"),
});
