/**
 * A reader that never wakes. It puts the events that it wants in `revents` and leaves `events` at 0,
 * so poll reports nothing while the stream head's read queue is full.
 *
 *     qsafe run modules/examples/strdb_example3.ts --core poll.core   hangs, and leaves a core for strdb
 *     QSAFE_FIXED=1 qsafe run modules/examples/strdb_example3.ts      passes
 */
import { type PollFd, POLLIN, POLLOUT, POLLRDBAND, scenario, type Sys } from "qsafe";

const IS_FIXED = Boolean(Deno.env.get("QSAFE_FIXED"));
const MESSAGES = 100;

export default scenario({
  platform: "hpux",
  setup: (sys: Sys): Promise<number> => sys.open("/dev/lo0"),
  processes: {
    async get(sys: Sys, fd: number): Promise<void> {
      const wanted = POLLIN | POLLRDBAND;
      const entry: PollFd = IS_FIXED ? { fd, events: wanted } : { fd, events: 0, revents: wanted };
      for (let count = 0; count < MESSAGES; count++) {
        await sys.poll([entry]);
        await sys.getmsg(fd);
      }
      sys.print(`${MESSAGES} messages came back`);
    },
    async put(sys: Sys, fd: number): Promise<void> {
      for (let count = 0; count < MESSAGES; count++) {
        await sys.poll([{ fd, events: POLLOUT }]);
        await sys.putmsg(fd, "c".repeat(513), "d".repeat(256));
      }
    },
  },
});
