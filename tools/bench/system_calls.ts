/**
 * What the stream head alone costs: a 64-byte write and read on a pipe, with the log off, beside two
 * awaited copies that use no kernel.
 *
 *     deno run -A tools/bench/system_calls.ts
 *
 * @module
 */
import { cpuUsage } from "node:process";
import { createMemory } from "../../cpu/memory.ts";
import { scenario, type Sys } from "../../mod.ts";
import { boot, configureKernel, joinKernel, runKernel } from "../../runtime/boot.ts";
import { OutputMode } from "../../runtime/os/output.ts";

const MESSAGES = 200_000;
const ROUNDS = 5;
const [message, buffer, middle] = [0, 1, 2].map(() => new Uint8Array(64));

/** The least CPU time, in nanoseconds for one message, of several rounds. */
async function cost(round: () => Promise<void>): Promise<number> {
  let least = Infinity;
  for (let count = 0; count < ROUNDS; count++) {
    const start = cpuUsage();
    await round();
    const { user, system } = cpuUsage(start);
    least = Math.min(least, (user + system) * 1000 / MESSAGES);
  }
  return least;
}

async function throughPipe(read: (sys: Sys, fd: number) => Promise<unknown>): Promise<number> {
  const processSet = scenario({
    processes: [async (sys: Sys): Promise<void> => {
      const [near, far] = await sys.pipe();
      for (let count = 0; count < MESSAGES; count++) {
        await sys.write(near, message);
        await read(sys, far);
      }
    }],
  });
  joinKernel(createMemory(), 0, { cpus: 1, parallel: true, logging: false, maySpin: false }, {});
  configureKernel({ stock: [], definitions: [], processesFor: () => processSet });
  await boot();
  return await cost(() =>
    runKernel({ strategy: "random", seed: 1, tracing: false }, OutputMode.Drop)
  );
}

const baseline = await cost(async () => {
  for (let count = 0; count < MESSAGES; count++) {
    await middle.set(message);
    await buffer.set(middle);
  }
});
const costs = {
  "two awaited copies": baseline,
  "write and readInto": await throughPipe((sys, fd) => sys.readInto(fd, buffer)),
  "write and read": await throughPipe((sys, fd) => sys.read(fd, 64)),
};
for (const [name, ns] of Object.entries(costs)) {
  console.log(`${name.padEnd(20)} ${ns.toFixed(0).padStart(5)} ns  ${(ns / baseline).toFixed(1)}x`);
}
