/** Closes a stream while the timeout of the example module idle.c may be running. */
import { I_PUSH, scenario, type Sys } from "qsafe";

export default scenario({
  processes: {
    async user(sys: Sys): Promise<void> {
      const fd = await sys.open("/dev/lo");
      await sys.ioctl(fd, I_PUSH, "idle");
      await sys.write(fd, "abc");
      await sys.close(fd);
    },
  },
});
