/** Both sides of a module count in its state, and every instance counts in a global. */
import {
  forwardQueued,
  i32,
  I_PUSH,
  module,
  type Queue,
  scenario,
  shared,
  STR_MPSAFE,
  struct,
  type Sys,
  type ViewOf,
} from "qsafe";

const Unit = struct("unit", { count: i32 });
const totals = shared("totals", { count: i32 });

function service(q: Queue<ViewOf<typeof Unit>>): void {
  forwardQueued(q);
  q.state.count++;
  totals.count++;
}

async function echo(sys: Sys): Promise<void> {
  const fd = await sys.open("/dev/lo");
  await sys.ioctl(fd, I_PUSH, "counter");
  await sys.write(fd, "x");
  await sys.read(fd, 1);
}

const counter = module({
  name: "counter",
  flags: STR_MPSAFE,
  state: Unit,
  read: { service },
  write: { service },
});

export default scenario({ modules: [counter], processes: [echo, echo] });
