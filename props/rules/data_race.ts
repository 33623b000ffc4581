import { races } from "./races/detector.ts";
import { code, rule } from "./rule.ts";

export default rule({
  name: "data-race",
  severity: "error",
  summary: "Any other unordered pair of accesses, one of them a write",
  explanation: [
    "Two routines touch the same memory, at least one writes, and nothing that the platform " +
    "promises orders them, as a lock, a perimeter or handing over a message would. The bad " +
    "interleaving need not occur for the race to be found. It is only a warning if the values show " +
    "that the order can change nothing.",
    "To waive a deliberate race, put `/* qsafe: allow data-race: REASON */` on or above its line.",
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
