import { code, type RuleGuide } from "./entry.ts";

/** The rules of memory and of who owns a message. */
export const MEMORY = {
  "use-after-free": {
    severity: "error",
    summary: "Freed memory, or a closed queue, used or freed again",
    explanation: [
      "Freed blocks are held back from reuse, so a late access is caught at the line that makes it. " +
      "The report says where the block was allocated and freed.",
    ],
    example: code("freemsg(mp);", "u->dropped += msgdsize(mp);"),
    cure: "Finish with memory before freeing it, and clear every pointer to it.",
    mended: code("u->dropped += msgdsize(mp);", "freemsg(mp);"),
  },
  "bad-pointer": {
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
  },
  "message-ownership": {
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
  },
  "shared-data-write": {
    severity: "warning",
    summary: "Writing a data block whose db_ref is above 1",
    explanation: [
      "`dupb()` and `dupmsg()` make messages that share a buffer and a type. A change to either " +
      "shows in all of them, such as the copy that another module keeps to send again.",
    ],
    example: code("for (p = mp->b_rptr; p < mp->b_wptr; p++)", "\t*p = toupper(*p);"),
    cure: "Test `db_ref`, and work on a copy if it is above 1.",
    mended: code(
      "if (mp->b_datap->db_ref > 1) {",
      "\tcopy = copymsg(mp);",
      "\tfreemsg(mp);",
      "\tif ((mp = copy) == NULL)",
      "\t\treturn 0;",
      "}",
    ),
  },
  "leak": {
    severity: "error",
    summary: "A message or allocation that is never freed",
    explanation: [
      "Once every process has exited, memory is searched from the globals and the kernel's own " +
      "structures. A message or allocation that nothing points to is reported, with where it came " +
      "from and who last held it. What a global still reaches is not a leak, nor is what a module " +
      "allocates as it is installed.",
    ],
    example: code("default:", "\tbreak;\t/* neither passed on nor freed */"),
    cure: "On every path pass a message on, queue it or free it. Free what an instance keeps in " +
      "close, and on every path by which open fails.",
    mended: code("default:", "\tfreemsg(mp);"),
  },
} as const satisfies Record<string, RuleGuide>;
