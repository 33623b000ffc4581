import { code, rule } from "./rule.ts";

export default rule({
  name: "uninitialised",
  severity: "warning",
  summary: "Bytes that were never set leave the module in a message",
  explanation: [
    "Local variables, buffers from `allocb()` and memory from `kmem_alloc()` start with whatever " +
    "was there before. Sending such bytes shows old kernel memory to a process or to the network. " +
    "The padding in a structure is a common cause.",
    "Data and protocol messages are checked, and so is what an ioctl copies out. Structures that " +
    "only the kernel reads, such as `stroptions`, are not. Unset bytes are followed through " +
    "`bcopy()` and the assignment of structures; through other copies, only four or more in a row.",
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
