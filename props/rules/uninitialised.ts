import { code, rule } from "./rule.ts";

export default rule({
  name: "uninitialised",
  severity: "warning",
  summary: "Bytes that were never set leave the module in a message",
  explanation: [
    "Local variables, `allocb()` and `kmem_alloc()` give memory that is not cleared. Sending it, " +
    "padding included, shows old kernel memory to a process or the network. Data, protocol " +
    "messages and what an ioctl copies out are checked. Fewer than four unset bytes in a row are " +
    "followed only through `bcopy()` and the assignment of structures.",
  ],
  example: code(
    "struct reply r;\t/* char kind; int count; */",
    "r.kind = kind;",
    "r.count = count;",
    "bcopy(&r, bp->b_wptr, sizeof r);",
  ),
  cure: "Clear the whole variable or buffer first, or send only the part that is set.",
  mended: code("struct reply r;", "bzero(&r, sizeof r);", "r.kind = kind;"),
});
