/**
 * What judging a run costs, against running it: `deno bench -A tools/bench/checkers.ts`.
 *
 * @module
 */
import { forwardQueued, I_PUSH, module, SQLVL_QUEUEPAIR, STR_MPSAFE, type Sys } from "qsafe";
import { setLogReader } from "../../cpu/event_log.ts";
import { Ending } from "../../cpu/state.ts";
import { createCheckers } from "../../props/judge/checkers.ts";
import { createObservers } from "../../props/observe/observers.ts";
import type { Checker } from "../../props/observe/checker.ts";
import { races } from "../../props/rules/races/detector.ts";
import { passInline } from "../../props/testing.ts";
import { eventsOf } from "../../props/trace/trace.ts";
import { runKernel } from "../../runtime/boot.ts";
import { OutputMode } from "../../runtime/os/output.ts";

const relay = module({
  name: "relay",
  flags: STR_MPSAFE,
  level: SQLVL_QUEUEPAIR,
  read: { service: forwardQueued },
  write: { service: forwardQueued },
});

const { trace } = await passInline(async (sys: Sys): Promise<void> => {
  const fd = await sys.open("/dev/lo");
  await sys.ioctl(fd, I_PUSH, "relay");
  for (let i = 0; i < 10; i++) {
    await sys.write(fd, "x");
    await sys.read(fd, 1);
  }
}, { modules: [relay] });
const events = eventsOf(trace!);
setLogReader((): void => {});

function judging(checkers: Checker[]): () => void {
  const listeners = Array.from(
    { length: 256 },
    (_, kind) => checkers.filter((each) => each.events.includes(kind)),
  );
  return (): void => {
    for (const checker of checkers) checker.begin?.();
    for (const event of events) for (const checker of listeners[event.kind]) checker.event!(event);
    for (const checker of checkers) checker.end?.(Ending.Quiet);
  };
}

const group = "ten messages through a module and back";
Deno.bench("running it", { group, baseline: true }, async (): Promise<void> => {
  await runKernel({ strategy: "replay", seed: 1 }, OutputMode.Drop);
});
Deno.bench("the race detector", { group }, judging([races((): void => {}, createObservers())]));
Deno.bench(
  "every checker and invariant",
  { group },
  judging(createCheckers((): void => {}, createObservers())),
);
