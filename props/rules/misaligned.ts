import { code, rule } from "./rule.ts";

export default rule({
  name: "misaligned",
  severity: "warning",
  summary: "A load or store that traps on SPARC, PA-RISC or Itanium",
  explanation: [
    "C code reads or writes 2 bytes at an odd address, or more at one that is not a multiple of its alignment on the machine. " +
    "Members of packed structures need no alignment.",
  ],
  example: code("mp->b_rptr++;", "length = *(uint32_t *)mp->b_rptr;"),
  cure: "Copy the bytes to a variable, or align the message with `pullupmsg()`.",
  mended: code("mp->b_rptr++;", "bcopy(mp->b_rptr, &length, sizeof length);"),
});
