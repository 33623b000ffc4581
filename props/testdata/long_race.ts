/** CPU 1 fills the log more than once between the two halves of a race. */
import { i32, scenario, shared, type Sys } from "qsafe";

const cells = shared("cells", { raced: i32, own: i32 });

export default scenario({
  processes: {
    first(): void {
      cells.raced = 1;
    },
    async second(sys: Sys): Promise<void> {
      for (let round = 0; round < 3; round++) {
        for (let count = 0; count < 100_000; count++) cells.own = count;
        await sys.sleep(0.01);
      }
      cells.raced = 2;
    },
  },
});
