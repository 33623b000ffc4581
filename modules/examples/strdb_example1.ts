/**
 * A write of 1,024 bytes to lo, of which one read returns only 512. lo's maxpsz splits the write in
 * four, and flow control keeps two of the pieces on its write queue.
 *
 *     qsafe run modules/examples/strdb_example1.ts
 *     QSAFE_STOP=1 qsafe run modules/examples/strdb_example1.ts --core lo.core
 *
 * The second form stops for good before the read, and leaves a core for strdb.
 */
import { scenario, type Sys } from "qsafe";

const STOPS = Boolean(Deno.env.get("QSAFE_STOP"));

export default scenario({
  platform: "hpux",
  processes: {
    async test(sys: Sys): Promise<void> {
      const fd = await sys.open("/dev/lo0");
      const bytes = Uint8Array.from({ length: 1024 }, (_, index) => index);
      sys.print("wrote", await sys.write(fd, bytes));
      await sys.sleep(1);
      if (STOPS) await sys.pause();
      sys.print("read", (await sys.read(fd, bytes.length)).length);
      await sys.close(fd);
    },
  },
});
