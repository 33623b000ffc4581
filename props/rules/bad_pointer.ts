import { code, rule } from "./rule.ts";

export default rule({
  name: "bad-pointer",
  severity: "error",
  summary: "A NULL, wild or out-of-bounds access",
  explanation: [
    "Every access must lie within its block, and `b_rptr` and `b_wptr` within their buffer. " +
    "It is only a warning to write within `allocb()`'s rounding, or to read the spare room behind " +
    "a process's short control part. " +
    "Under `qsafe check`, any allocation that can fail sometimes does, even in a bufcall callback.",
  ],
  example: code("bp = allocb(1, BPRI_MED);", "*bp->b_wptr++ = c;"),
  cure: "Test the result of every allocation, and a message's length before reading from it.",
  mended: code("if ((bp = allocb(1, BPRI_MED)) == NULL)", "\treturn 0;", "*bp->b_wptr++ = c;"),
});
