/**
 * Runs a piece of module code in a chosen context of a test driver, on one CPU.
 *
 * @module
 */
import { deepStrictEqual, equal, match } from "node:assert/strict";
import * as k from "../../../mod.ts";
import type { Outcome } from "../../../props/judge/judge.ts";
import { type InlineOptions, rulesOf, runInline } from "../../../props/testing.ts";
import type { PlatformName } from "../../model/platform.ts";

/** The state of the test driver. */
export const Unit = k.struct("unit", {
  lock: k.Lock,
  other: k.Lock,
  changed: k.Condition,
  id: k.i32,
  count: k.i32,
});
export type Unit = k.ViewOf<typeof Unit>;

/** The flags of an ordinary MP driver on each platform. */
export const MP_FLAGS: Record<PlatformName, number> = {
  aix: k.STR_MPSAFE,
  hpux: k.MGR_IS_MP,
  solaris: k.D_MP | k.D_MTQPAIR,
  tru64: k.STR_MPSAFE,
};

const CONTEXTS = ["open", "put", "service", "timeout", "bufcall", "interrupt", "close"] as const;

/** Module code, which is given the driver's write queue. */
export type Code = (q: k.Queue<Unit>) => unknown;

/** What the driver does in each context, and how it is installed. */
export interface Script extends InlineOptions, Partial<Record<typeof CONTEXTS[number], Code>> {
  flags?: number;
  level?: number;
  interruptLevel?: number;
  callbacks?: k.Declaration<Unit>["callbacks"];
  /** What the process does once the driver has been written to and all is quiet. */
  process?(sys: k.Sys, fd: number): unknown;
}

/** Opens a driver, writes to it, waits for quiet and closes it. Its put starts the other contexts. */
export async function drive(script: Script): Promise<Outcome> {
  const { platform = "aix", flags = MP_FLAGS[platform], level, interruptLevel = 3 } = script;
  const reached = new Set<string>();
  function run(context: typeof CONTEXTS[number], q: k.Queue<Unit>): unknown {
    reached.add(context);
    return script[context]?.(q);
  }
  const onTimeout: Code = (q) => run("timeout", q);
  const onBufcall: Code = (q) => run("bufcall", q);
  const onInterrupt: Code = (q) => run("interrupt", q);
  const driver = k.driver({
    name: "test",
    platform,
    flags,
    level,
    state: Unit,
    callbacks: { onTimeout, onBufcall, onInterrupt, ...script.callbacks },
    async open(q): Promise<void> {
      k.qprocson(q);
      if (script.interrupt) k.addInterrupt(interruptLevel, onInterrupt, k.WR(q));
      await run("open", k.WR(q));
    },
    async close(q): Promise<void> {
      await run("close", k.WR(q));
      k.qprocsoff(q);
    },
    write: {
      put(q, mp): unknown {
        k.freemsg(mp);
        if (script.service) k.qenable(q);
        if (script.timeout) k.timeout(onTimeout, q, 1);
        if (script.bufcall) k.bufcall(1, k.BPRI_MED, onBufcall, q);
        if (script.interrupt) k.interrupt();
        return run("put", q);
      },
      service: (q) => run("service", q),
    },
  });
  const outcome = await runInline(async (sys) => {
    const fd = await sys.open("/dev/test");
    await sys.write(fd, "x");
    await sys.settle();
    await script.process?.(sys, fd);
    await sys.close(fd);
    await sys.settle();
  }, { ...script, platform, modules: [driver, ...script.modules ?? []] });
  if (outcome.findings.length === 0) {
    deepStrictEqual(CONTEXTS.filter((each) => script[each] && !reached.has(each)), []);
  }
  return outcome;
}

function describe({ findings }: Outcome): string[] {
  return findings.map(({ severity, rule, message, sites }) =>
    `${severity} ${rule}: ${message} (line ${sites[0]?.line})`
  );
}

/** Asserts that a run has no finding at all. */
export async function clean(run: Script | Promise<Outcome>): Promise<Outcome> {
  const outcome = await (run instanceof Promise ? run : drive(run));
  deepStrictEqual(describe(outcome), []);
  return outcome;
}

/** Asserts that a run's first error is of a rule, and says what a pattern does. */
export async function breaks(
  rule: string,
  pattern: RegExp,
  run: Script | Promise<Outcome>,
): Promise<void> {
  const outcome = await (run instanceof Promise ? run : drive(run));
  equal(rulesOf(outcome)[0], rule, describe(outcome).join("\n") || "no finding");
  match(outcome.findings.find(({ severity }) => severity === "error")!.message, pattern);
}

/** Asserts that a run has no error, and a warning of a rule that says what a pattern does. */
export async function warns(rule: string, pattern: RegExp, script: Script): Promise<void> {
  const outcome = await drive(script);
  deepStrictEqual([rulesOf(outcome), rulesOf(outcome, "warning")], [[], [rule]]);
  match(describe(outcome).join("\n"), pattern);
}

/** A block that holds some text. */
export function block(text: string, type: number = k.M_DATA, band: number = 0): k.Message {
  const mp = k.allocb(text.length)!;
  k.appendBytes(mp, text);
  mp.b_datap.db_type = type;
  mp.b_band = band;
  return mp;
}

/** A message of several blocks. Text stands for an M_DATA block. */
export function chain(...parts: (string | k.Message)[]): k.Message {
  const blocks = parts.map((part) => typeof part === "string" ? block(part) : part);
  for (const bp of blocks.slice(1)) k.linkb(blocks[0], bp);
  return blocks[0];
}

/** The text of each block of a message. */
export function texts(mp: k.Message | null): string[] {
  return mp === null ? [] : [new TextDecoder().decode(k.readBytes(mp)), ...texts(mp.b_cont)];
}

/** Empties a queue, and returns the text of each message. */
export function takeAll(q: k.Queue): string[] {
  const all: string[] = [];
  for (let mp = k.getq(q); mp !== null; mp = k.getq(q)) {
    all.push(texts(mp).join(""));
    k.freemsg(mp);
  }
  return all;
}

/** A module that frees what comes upstream, and notes the type and bytes of each first block. */
export function spy(seen: number[][]): k.Definition {
  return k.module({
    name: "spy",
    flags: k.STR_MPSAFE,
    read: {
      put(_q, mp): void {
        seen.push([k.DB_TYPE(mp), ...k.readBytes(mp)]);
        k.freemsg(mp);
      },
    },
  });
}
