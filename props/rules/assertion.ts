import { code, rule } from "./rule.ts";

export default rule({
  name: "assertion",
  severity: "error",
  summary: "Your own ASSERT, panic, thrown error or non-zero exit",
  explanation: [
    "A failed `ASSERT()`, a panic, an error that a routine or a process throws, and a process that " +
    "exits with a status other than 0 each stop the run.",
  ],
  example: code("mp = getq(q);", "ASSERT(mp != NULL);"),
  cure:
    "Replay the schedule to see how the assumption came to be false. Here, a service procedure " +
    "can be run with its queue empty.",
  mended: code("while ((mp = getq(q)) != NULL)", "\t..."),
});
