/** A scenario that never ends, with a counter that shows how far it has got. */
import { i32, scenario, shared, type Sys } from "qsafe";

const progress = shared("progress", { rounds: i32 });

export default scenario({
  processes: {
    async pump(sys: Sys): Promise<void> {
      const fd = await sys.open("/dev/lo0");
      sys.print("pumping \x1b[2J");
      for (;; progress.rounds++) {
        await sys.write(fd, "x");
        await sys.read(fd, 1);
      }
    },
  },
});
