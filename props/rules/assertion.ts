import { code, rule } from "./rule.ts";

export default rule({
  name: "assertion",
  severity: "error",
  summary: "Your own ASSERT, panic, thrown error or non-zero exit",
  explanation: [
    "A failed `ASSERT()`, a panic, a thrown error, an unhandled rejection and a non-zero exit " +
    "each stop the run.",
  ],
  example: code("mp = getq(q);", "ASSERT(mp != NULL);"),
  cure: "Replay the schedule to see why. Here, a service procedure can run with its queue empty.",
  mended: code("while ((mp = getq(q)) != NULL)", "\t..."),
});
