import { code, rule } from "./rule.ts";

export default rule({
  name: "spl-imbalance",
  severity: "error",
  summary: "Returning at another level than on entry",
  explanation: [
    "A routine that returns with the level raised leaves timeouts and interrupts masked on that " +
    "CPU. One that returns with it lowered exposes its caller.",
  ],
  example: code("s = splstr();", "if (u->head == NULL)", "\treturn;", "...", "splx(s);"),
  cure: "Give `splx()` the value that `splstr()` returned, on every path out of the routine.",
  mended: code("s = splstr();", "if (u->head != NULL) {", "\t...", "}", "splx(s);"),
});
