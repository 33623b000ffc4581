/**
 * A million numbered messages cross qmod and lo, and must come back once each and in order.
 * QSAFE_MESSAGES in the environment sets another number.
 *
 *     qsafe run modules/examples/throughput.ts --parallel --cpus 4
 */
import { ASSERT, I_PUSH, scenario, type Sys } from "qsafe";

const MESSAGES = Number(Deno.env.get("QSAFE_MESSAGES") ?? 1_000_000);

export default scenario({
  async setup(sys: Sys): Promise<number> {
    const fd = await sys.open("/dev/lo");
    await sys.ioctl(fd, I_PUSH, "qmod");
    return fd;
  },
  processes: {
    async writer(sys: Sys, fd: number): Promise<void> {
      const message = new Uint8Array(64);
      const header = new DataView(message.buffer);
      for (let number = 0; number < MESSAGES; number++) {
        header.setUint32(0, number);
        await sys.write(fd, message);
      }
    },
    async reader(sys: Sys, fd: number): Promise<void> {
      for (let number = 0; number < MESSAGES; number++) {
        const message = await sys.read(fd, 64);
        const seen = new DataView(message.buffer, message.byteOffset).getUint32(0);
        ASSERT(message.length === 64 && seen === number, "each message comes once, in order");
      }
      sys.print(`${MESSAGES} messages came back in order`);
    },
  },
});
