import { code, rule } from "./rule.ts";

export default rule({
  name: "shared-data-write",
  severity: "warning",
  summary: "Writing a data block whose db_ref is above 1",
  explanation: [
    "`dupb()` and `dupmsg()` make messages that share a buffer and a type, so a change shows in " +
    "all of them.",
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
});
