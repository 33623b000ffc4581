/**
 * A million numbered messages cross qmod and lo, and must come back once each and in order. In the
 * environment, QSAFE_MESSAGES sets another number, and QSAFE_MODULES other modules to push.
 *
 *     qsafe run modules/examples/throughput.ts --parallel --cpus 4
 */
import { ASSERT, I_PUSH, scenario, type Sys } from "qsafe";

const MESSAGES = Number(Deno.env.get("QSAFE_MESSAGES") ?? 1_000_000);
const MODULES = (Deno.env.get("QSAFE_MODULES") ?? "qmod").split(",");
const MESSAGE_BYTES = 64;

export default scenario({
  async setup(sys: Sys): Promise<number> {
    const fd = await sys.open("/dev/lo");
    for (const name of MODULES) await sys.ioctl(fd, I_PUSH, name);
    return fd;
  },
  processes: {
    async writer(sys: Sys, fd: number): Promise<void> {
      const message = new Uint8Array(MESSAGE_BYTES);
      const header = new DataView(message.buffer);
      for (let number = 0; number < MESSAGES; number++) {
        header.setUint32(0, number);
        await sys.write(fd, message);
      }
    },
    async reader(sys: Sys, fd: number): Promise<void> {
      const message = new Uint8Array(MESSAGE_BYTES);
      const header = new DataView(message.buffer);
      for (let number = 0; number < MESSAGES; number++) {
        const isWhole = await sys.readInto(fd, message) === MESSAGE_BYTES;
        ASSERT(isWhole && header.getUint32(0) === number, "each message comes once, in order");
      }
      sys.print(`${MESSAGES} messages came back in order`);
    },
  },
});
