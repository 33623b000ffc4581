/** Two processes write through tally. The files beside it hold its hash: do not edit it. */
import { I_PUSH, scenario, type Sys } from "qsafe";

async function writer(sys: Sys): Promise<void> {
  const fd = await sys.open("/dev/lo");
  await sys.ioctl(fd, I_PUSH, "tally");
  await sys.write(fd, "a");
  await sys.close(fd);
}

export default scenario({ processes: { one: writer, two: writer } });
