/** What the stream head's tests share. It has no tests of its own. */
import type { Declaration, Definition, Sys } from "../../mod.ts";
import { type InlineOptions, passInline } from "../../props/testing.ts";
import { Probe } from "./testing.ts";

type Options = InlineOptions & { driver?: Partial<Declaration<null>> };

/** A test whose one process has /dev/probe0 open. */
export function onProbe(
  name: string,
  body: (sys: Sys, fd: number, probe: Probe) => Promise<void>,
  { driver, ...options }: Options = {},
) {
  Deno.test(name, async () => {
    const probe = new Probe(driver);
    const modules: Definition[] = [probe.definition, ...options.modules ?? []];
    // Tests leave ioctls unanswered and writers refused on purpose.
    const allow = ["ioctl-reply", "stall"];
    await passInline(async (sys) => await body(sys, await sys.open("/dev/probe0"), probe), {
      allow,
      ...options,
      modules,
    });
  });
}
