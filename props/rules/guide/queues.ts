import { code, type RuleGuide } from "./entry.ts";

/** The rules of queues, of progress and of the messages that every module must handle. */
export const QUEUES = {
  "queue-misuse": {
    severity: "error",
    summary: "A bad insq or rmvq, or a write to the kernel's own fields",
    explanation: [
      "Fields such as `q_first`, `q_count`, `q_flag` and `q_next` are the kernel's. `insq()` and " +
      "`rmvq()` must name a message that is on the queue, keep its order, and be protected from " +
      "other changes to it. Also reported: messages left on a queue that has no service procedure, " +
      "if no other routine takes them.",
    ],
    example: "q->q_flag |= QNOENB;",
    cure: "Use the utility that does the job, and keep the queue still with the perimeter or " +
      "`freezestr()`.",
    mended: "noenable(q);",
  },
  "stall": {
    severity: "error",
    summary: "Messages on a queue that nothing will ever service",
    explanation: [
      "A service procedure that returns before `getq()` has found the queue empty is not run again " +
      "by an ordinary `putq()`. It needs a failed `canput()`, a callback or a `qenable()`.",
      "A queue is judged when time passes, when close begins and when the run ends. It is stalled " +
      "if it holds messages while no routine of its module is running or enabled, no back-enable is " +
      "owed and no callout is pending.",
      "A module may hold messages on purpose. So a queue is excused after an `M_STOP`, and if the " +
      "source of a put procedure, of open or of an interrupt handler can reach `qenable()` or " +
      "`getq()`. It is reported even so if it plainly stopped for something else: a failed " +
      "allocation, an `enableok()`, or a back-enable or callback that no code follows up. " +
      "`qsafe check` also enables an excused queue as a test, and reports it if its messages then move.",
    ],
    example: code("if (g->credit == 0) {", "\tputbq(q, mp);", "\tbreak;", "}"),
    cure: "Before stopping for anything but flow control, arrange a `qenable()`. Follow " +
      "`enableok()` with one too.",
    mended: code(
      "if (g->credit == 0) {",
      "\tputbq(q, mp);",
      "\tif (g->timer == 0)",
      "\t\tg->timer = qtimeout(q, refill, q, 2);\t/* refill calls qenable */",
      "\tbreak;",
      "}",
    ),
  },
  "livelock": {
    severity: "error",
    summary: "Routines that run for ever with no progress",
    explanation: [
      "Routines go on running, under fair scheduling, while no system call finishes and the machine " +
      "never falls idle. The usual causes are a blocked service procedure that enables itself, and a " +
      "high-priority message put back with `putbq()`, which always enables the queue.",
    ],
    example: code("if (!canputnext(q)) {", "\tputbq(q, mp);", "\tqenable(q);", "\tbreak;", "}"),
    cure:
      "After `putbq()`, return and wait to be back-enabled. Never put back a high-priority message.",
    mended: code(
      "if (DB_TYPE(mp) < QPCTL && !canputnext(q)) {",
      "\tputbq(q, mp);",
      "\tbreak;",
      "}",
    ),
  },
  "hang": {
    severity: "error",
    summary: "A process blocked for good",
    explanation: [
      "Nothing more can happen, and a process still waits. The report says what it waits for and what " +
      "the queues hold. A hang that a `stall` or an `ioctl-reply` explains is reported as that.",
    ],
    example: code(
      "append(u, mp);",
      "u->timer = timeout(tick, u, 1);\t/* 0 if the table is full */",
    ),
    cure:
      "Find what should have woken the process: a message that was lost or withheld, a callout " +
      "that was never armed, or a missed wakeup.",
    mended: code("append(u, mp);", "if ((u->timer = timeout(tick, u, 1)) == 0)", "\tdeliver(u);"),
  },
  "ioctl-reply": {
    severity: "error",
    summary: "An M_IOCTL unanswered, or answered twice",
    explanation: [
      "A stream has one ioctl at a time, and its caller waits for exactly one answer with the same " +
      "`ioc_id`. A module passes on the ioctls and answers that are not its own; a driver refuses " +
      "them. The answer may come later, and in another message block.",
      "Silence is reported when the caller's time runs out, or the run ends with it still waiting, " +
      "against whoever last had the request or its answer. An ioctl is excused while it is on a " +
      "queue, while its module has a callout pending, and while the module keeps it and has code to " +
      "answer from its read side. A pop, close, hangup or signal blames nobody.",
    ],
    example: code("case M_IOCTL:", "\tfreemsg(mp);", "\tbreak;"),
    cure: "Answer each `M_IOCTL` once or pass it on, never both and never neither.",
    mended: code(
      "case M_IOCTL:\t/* in a driver; a module calls putnext */",
      "\tmp->b_datap->db_type = M_IOCNAK;",
      "\tqreply(q, mp);",
      "\tbreak;",
    ),
  },
  "flow-control": {
    severity: "warning",
    summary: "A queue growing far past its high-water mark",
    explanation: [
      "Flow control is voluntary, so a routine that never asks lets a stalled reader use up memory. " +
      "It is reported once a routine has sent to a full band on 8 occasions, and the band holds " +
      "twice what filled it. The pieces of one message are one occasion. A module with no service " +
      "procedure need not ask: its sender's test looks past it.",
    ],
    example: code("while ((mp = getq(q)) != NULL)", "\tputnext(q, mp);"),
    cure: "Test `bcanputnext()` with the message's band, and put the message back if that fails.",
    mended: code(
      "while ((mp = getq(q)) != NULL) {",
      "\tif (DB_TYPE(mp) < QPCTL && !bcanputnext(q, mp->b_band)) {",
      "\t\tputbq(q, mp);",
      "\t\tbreak;",
      "\t}",
      "\tputnext(q, mp);",
      "}",
    ),
  },
  "message-order": {
    severity: "warning",
    summary: "Messages of one band overtaking each other",
    explanation: [
      "An `M_DATA` or `M_PROTO` message leaves a module ahead of an earlier one of the same type and " +
      "band, which was already queued when the later one came. A higher band may overtake a lower.",
    ],
    example: code("if (canputnext(q))", "\tputnext(q, mp);", "else", "\tputq(q, mp);"),
    cure: "Pass a message on from put only when none is queued or being served, and put one back " +
      "with `putbq()`, not `putq()`.",
    mended: code(
      "if (q->q_first == NULL && canputnext(q))",
      "\tputnext(q, mp);",
      "else",
      "\tputq(q, mp);",
    ),
  },
  "flush": {
    severity: "warning",
    summary: "An M_FLUSH mishandled",
    explanation: [
      "A put procedure must act on an `M_FLUSH` at once. Reported: queueing it, leaving data on a " +
      "queue that it names, a module that frees it, and a driver that does not turn `FLUSHR` round " +
      "or leaves `FLUSHW` set when it does.",
    ],
    example: code("case M_FLUSH:\t/* in a driver */", "\tfreemsg(mp);"),
    cure:
      "Flush each side that it names. A module then passes it on; a driver clears `FLUSHW` and " +
      "sends it back up if `FLUSHR` is set.",
    mended: code(
      "case M_FLUSH:",
      "\tif (*mp->b_rptr & FLUSHW)",
      "\t\tflushq(q, FLUSHDATA);",
      "\tif (*mp->b_rptr & FLUSHR) {",
      "\t\tflushq(RD(q), FLUSHDATA);",
      "\t\t*mp->b_rptr &= ~FLUSHW;",
      "\t\tqreply(q, mp);",
      "\t} else",
      "\t\tfreemsg(mp);",
    ),
  },
} as const satisfies Record<string, RuleGuide>;
