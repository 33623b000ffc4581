import { code, type RuleGuide } from "./entry.ts";

/** The rules of locks and callouts. */
export const LOCKS = {
  "lock-interrupt": {
    severity: "error",
    summary: "A spinlock that a callback takes, taken elsewhere with that interrupt open",
    explanation: [
      "If a callback or interrupt handler strikes on the CPU that holds the lock, it spins for ever, " +
      "as the holder cannot run until it returns.",
      "It is predicted from one run in which both routines took a lock of the same class (see " +
      "`lock-order`). A callback that the holder's perimeter keeps out is not counted, nor is one " +
      "that only tries for the lock.",
    ],
    example: code(
      "tick(struct unit *u) { simple_lock(&u->lock); ... }",
      "wput(q, mp) { simple_lock(&u->lock); ... simple_unlock(&u->lock); }",
    ),
    cure: "Raise the level to that of the interrupt for as long as the lock is held.",
    mended: "wput(q, mp) { s = disable_lock(INTTIMER, &u->lock); ... unlock_enable(s, &u->lock); }",
  },
  "lock-order": {
    severity: "error",
    summary: "A cycle in lock order, whether or not it deadlocked",
    explanation: [
      "One routine takes B while it holds A, and another takes A while it holds B, directly or " +
      "through more locks. On two CPUs each can end up waiting for the other.",
      "It is predicted from one run, by class: the locks at one place in every instance's state are " +
      "one class, so two instances may each show half of the cycle. A try-lock waits for nothing, " +
      "readers do not wait for readers, and routines that hold one outer lock cannot meet, so none " +
      "of those is reported. Locks of one class may nest if each pair always does so the same way round.",
    ],
    example: code(
      "wput(q, mp) { mutex_enter(&u->tx); mutex_enter(&u->rx); ... }",
      "rput(q, mp) { mutex_enter(&u->rx); mutex_enter(&u->tx); ... }",
    ),
    cure:
      "Take the locks in one order everywhere; or try for the second, and back off if that fails.",
    mended: "rput(q, mp) { mutex_enter(&u->tx); mutex_enter(&u->rx); ... }",
  },
  "lock-across-put": {
    severity: "error",
    summary: "A lock held across putnext and its kin",
    explanation: [
      "`putnext()`, `qreply()`, `put()` and the `putctl()` family run the next put procedure on the " +
      "caller's thread. That may answer at once, and so come back into the module for the same " +
      "lock. Every lock of the module's own counts, read locks included. Holding one across " +
      "`putq()` or `qenable()` is allowed.",
    ],
    example: code(
      "mutex_enter(&s->lock);",
      "s->seen++;",
      "putnext(q, mp);",
      "mutex_exit(&s->lock);",
    ),
    cure: "Release the lock first. To keep messages in order, queue them and send them from the " +
      "service procedure.",
    mended: code(
      "mutex_enter(&s->lock);",
      "s->seen++;",
      "mutex_exit(&s->lock);",
      "putnext(q, mp);",
    ),
  },
  "lock-misuse": {
    severity: "error",
    summary: "A lock taken twice, released by another, held on return, or destroyed too soon",
    explanation: [
      "Locks are not recursive, and belong to the routine that took them. Also reported: sleeping " +
      "with one held, freeing or destroying one that is held, using one after that, and calling a " +
      "barred utility while the stream is frozen.",
    ],
    example: code("mutex_enter(&s->lock);", "if (s->closing)", "\treturn 0;"),
    cure: "Release each lock exactly once, on every path out of the routine that took it.",
    mended: code(
      "mutex_enter(&s->lock);",
      "if (s->closing) {",
      "\tmutex_exit(&s->lock);",
      "\treturn 0;",
      "}",
    ),
  },
  "deadlock": {
    severity: "error",
    summary: "Threads that wait for each other, a cancel that waits for its callback included",
    explanation: [
      "Each of some threads waits for what another holds. On Solaris `untimeout()` and `unbufcall()` " +
      "wait for a callback that is running, and `qprocsoff()` for the put and service procedures, so " +
      "a lock that those take must not be held across the call, nor across `qprocson()`.",
      "Those cases are predicted from any run in which the callback or procedure took the lock and " +
      "the call was made under it. Any other is reported when a schedule reaches it.",
    ],
    example: code(
      "expire(void *arg) { mutex_enter(&s->lock); ... }",
      "close(q, ...) { mutex_enter(&s->lock); untimeout(s->timer); mutex_exit(&s->lock); }",
    ),
    cure: "Note what is needed under the lock, release it, and only then make the call that waits.",
    mended: code(
      "mutex_enter(&s->lock);",
      "timer = s->timer;",
      "mutex_exit(&s->lock);",
      "untimeout(timer);",
    ),
  },
  "callout-after-close": {
    severity: "error",
    summary: "A callback that outlives close",
    explanation: [
      "Close cancels nothing by itself. A timeout or bufcall that is left pending runs later, outside " +
      "any perimeter, and it is an error if it then touches the closed queue or freed state. Any " +
      "`qtimeout()` or `qbufcall()` left pending is an error. A late callback that does no harm, and " +
      "a cancel after `qprocsoff()`, are warnings.",
    ],
    example: code(
      "wput(q, mp) { ... u->timer = timeout(tick, u, 1); }",
      "close(q, ...) { kmem_free(u, sizeof *u); }",
    ),
    cure:
      "Keep the id of every callout, never overwrite one that is live, and cancel it in close " +
      "before freeing anything.",
    mended: "close(q, ...) { if (u->timer != 0) untimeout(u->timer); kmem_free(u, sizeof *u); }",
  },
} as const satisfies Record<string, RuleGuide>;
