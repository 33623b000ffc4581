import { deepStrictEqual, ok, throws } from "node:assert/strict";
import { createMemory } from "../../cpu/memory.ts";
import { Judge } from "../../props/judge/judge.ts";
import { configureKernel, joinKernel } from "../boot.ts";
import { Unit } from "./testdata/harness.ts";
import * as k from "../../mod.ts";
import * as ddi from "./mod.ts";

Deno.test("a utility refuses to run as a file loads", () => {
  throws(() => k.allocb(1), { name: "InputError", message: /only from a module's routine/ });
});

Deno.test("no utility turns wrong arguments into a fault of qsafe's own", async () => {
  let call;
  const driver = k.driver({
    name: "test",
    state: Unit,
    write: {
      put: (q, mp) => void call([null, undefined, q, mp, q.state.lock, -5, 1, "x", k.qenable]),
    },
  });
  const processSet = k.scenario({
    processes: [async (sys) => void await sys.write(await sys.open("/dev/test"), "x")],
  });
  joinKernel(createMemory(), 0, { cpus: 1, parallel: false, logging: true, maySpin: false }, {});
  configureKernel({ stock: [], definitions: [driver], processesFor: () => processSet });
  const judge = new Judge();
  await judge.boot();
  const crashes = new Map();
  const names = Object.keys(ddi).filter((name) => typeof ddi[name] === "function");
  ok(names.length > 150);
  let seed = 1;
  for (const name of names) {
    for (let trial = 0; trial < 20; trial++) {
      const picks = Array.from(
        { length: 7 },
        () => trial < 9 ? trial : (seed = seed * 48271 % 0x7fffffff) % 9,
      );
      call = (values) => ddi[name](...picks.map((pick) => values[pick]));
      await judge.run({ strategy: "replay", seed: 0, stepLimit: 2000 })
        .catch((error) => crashes.set(name, `${picks}: ${error.message.split("\n", 2)}`));
    }
  }
  deepStrictEqual([...crashes], []);
});
