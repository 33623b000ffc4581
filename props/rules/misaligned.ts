import { code, rule } from "./rule.ts";

export default rule({
  name: "misaligned",
  severity: "warning",
  summary: "A load or store that traps on SPARC, PA-RISC or Itanium",
  explanation: [
    "C code reads or writes 2 bytes at an odd address, or 4 or more at one that is not a multiple " +
    "of 4. Nothing promises that `b_rptr` is aligned once a header has been added or taken off. " +
    "Members of packed structures, and copies made with `bcopy()`, need no alignment.",
  ],
  example: code("mp->b_rptr++;", "length = *(uint32_t *)mp->b_rptr;"),
  cure: "Copy the bytes to a variable, or align the message with `pullupmsg()`.",
  mended: code("mp->b_rptr++;", "bcopy(mp->b_rptr, &length, sizeof length);"),
});
