import { ioctlTwice } from "./ioctls/answered_twice.ts";
import { ioctlUnanswered } from "./ioctls/unanswered.ts";
import { code, rule } from "./rule.ts";

export default rule({
  name: "ioctl-reply",
  severity: "error",
  summary: "An M_IOCTL unanswered, or answered twice",
  explanation: [
    "The caller of an ioctl waits for exactly one answer with the same `ioc_id`. A module " +
    "passes on the ioctls and answers that are not its own; a driver refuses them.",
    "Silence is blamed on whoever last had the request or its answer, unless the ioctl is on a " +
    "queue. If the module has kept it or its id, and the caller has given up, that is a warning, " +
    "which `qsafe check` tests by experiment. After a failed copy an answer is neither needed nor wrong.",
  ],
  example: code("case M_IOCTL:", "\tfreemsg(mp);", "\tbreak;"),
  cure: "Answer each `M_IOCTL` once or pass it on, never both and never neither.",
  mended: code(
    "case M_IOCTL:\t/* in a driver; a module calls putnext */",
    "\tmp->b_datap->db_type = M_IOCNAK;",
    "\tqreply(q, mp);",
    "\tbreak;",
  ),
  checkers: [ioctlUnanswered, ioctlTwice],
});
