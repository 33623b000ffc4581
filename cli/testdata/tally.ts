/** The same as tally.c. The files beside it hold its hash: do not edit it. */
import { ASSERT, i32, type Message, module, putnext, type Queue, shared, STR_MPSAFE } from "qsafe";

const counts = shared("counts", { total: i32 });

function put(q: Queue, mp: Message): void {
  const before = counts.total;
  counts.total = before + 1;
  ASSERT(counts.total === before + 1, "no count is lost");
  putnext(q, mp);
}

export default module({ name: "tally", flags: STR_MPSAFE, write: { put }, read: { put } });
