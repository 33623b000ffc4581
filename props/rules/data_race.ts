import { races } from "./races/detector.ts";
import { code, rule } from "./rule.ts";

export default rule({
  name: "data-race",
  severity: "error",
  summary: "Any other unordered pair of accesses, one of them a write",
  explanation: [
    "Two routines touch the same memory, at least one writes, and nothing that the platform " +
    "promises puts one before the other. Locks, perimeters, handing over a message, arming a " +
    "callback, enabling a queue, a waiting cancel, sleep and wakeup all give order. Running on the " +
    "same CPU by chance does not, so the bad interleaving need not occur for the race to be found.",
    "To mark a race as deliberate in C, put the comment `/* qsafe: racy */` on the line or alone " +
    "on the line above. In TypeScript, wrap the access in `racy(() => ...)`.",
  ],
  example: code(
    "/* SQLVL_QUEUEPAIR covers one instance; this is shared by all */",
    "static int total;",
    "wput(q, mp) { total++; putnext(q, mp); }",
  ),
  cure: "Widen the level until it covers everything that shares the memory, or take one lock " +
    "round every access.",
  mended: code(
    "s = disable_lock(INTMAX, &total_lock);",
    "total++;",
    "unlock_enable(s, &total_lock);",
    "putnext(q, mp);",
  ),
  checkers: [races],
});
