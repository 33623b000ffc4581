/** A driver with a race, whose every name, and whose data and source, would be markup in a page. */
import {
  driver,
  i32,
  putq,
  RD,
  scenario,
  SQLVL_QUEUEPAIR,
  STR_MPSAFE,
  struct,
  timeout,
} from "qsafe";
import type { Message, Queue, Sys, ViewOf } from "qsafe";

const Unit = struct("<i>unit</i>", { "<u>count</u>": i32 });
type Unit = ViewOf<typeof Unit>;

const callbacks = {
  "<img src=x>"(unit: Unit): void {
    unit["<u>count</u>"] = 0; // </script><!-- <script> $& &amp; <!-- scripts -->
  },
};

export default scenario({
  modules: [driver({
    name: "<b>&'x",
    flags: STR_MPSAFE,
    level: SQLVL_QUEUEPAIR,
    state: Unit,
    callbacks,
    write: {
      put(q: Queue<Unit>, mp: Message): void {
        timeout(callbacks["<img src=x>"], q.state, 1);
        q.state["<u>count</u>"] = 1;
        putq(RD(q), mp);
      },
    },
  })],
  processes: {
    async '"></svg><marquee>'(sys: Sys): Promise<void> {
      const fd = await sys.open("/dev/<b>&'x");
      await sys.write(fd, "<script>document.title = 1</script>".padEnd(600));
      await sys.sleep(5);
      await sys.read(fd, 600);
    },
  },
});
