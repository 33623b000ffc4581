import { code, rule } from "./rule.ts";

export default rule({
  name: "bad-pointer",
  severity: "error",
  summary: "A NULL, wild or out-of-bounds access",
  explanation: [
    "Every access is checked against the block that it falls in, and a message's `b_rptr` and " +
    "`b_wptr` must lie within its buffer. With `--faults alloc`, which is the default for " +
    "`qsafe check`, any allocation that can fail sometimes does, even in a bufcall callback.",
  ],
  example: code("bp = allocb(1, BPRI_MED);", "*bp->b_wptr++ = c;"),
  cure: "Test the result of every allocation, and a message's length before reading from it.",
  mended: code("if ((bp = allocb(1, BPRI_MED)) == NULL)", "\treturn 0;", "*bp->b_wptr++ = c;"),
});
