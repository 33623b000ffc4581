/**
 * Helpers for the tests of the rules.
 *
 * @module
 */
import assert from "node:assert/strict";
import { type Definition, I_PUSH, type Sys } from "qsafe";
import type { Finding, RuleName } from "../../runtime/model/finding.ts";
import { type InlineOptions, runInline } from "../testing.ts";

/** What a test does with a stream that has the module under test on it. */
export type Use = (sys: Sys, fd: number) => Promise<unknown>;

/** Opens a driver, or pushes a module on lo, uses the stream, and returns the findings. */
export async function findingsOf(
  subject: Definition,
  use: Use,
  options: InlineOptions = {},
): Promise<Finding[]> {
  const outcome = await runInline(async (sys: Sys): Promise<void> => {
    const fd = await sys.open(`/dev/${subject.isDriver ? subject.name : "lo"}`);
    if (!subject.isDriver) await sys.ioctl(fd, I_PUSH, subject.name);
    await use(sys, fd);
  }, { ...options, modules: [subject, ...options.modules ?? []] });
  return outcome.findings;
}

/** Writes some messages of a size, and lets the kernel fall quiet. */
export function writes(count: number, bytes: number = 1): Use {
  return async (sys: Sys, fd: number): Promise<void> => {
    for (let i = 0; i < count; i++) await sys.write(fd, "x".repeat(bytes));
    await sys.settle();
  };
}

/**
 * Declares a test of two twins. The faulty one must break the rule and no other, in a finding whose
 * text matches; the correct one must break none, on the default schedule or on others.
 */
export function twins(
  name: string,
  [rule, text, severity]: [RuleName, RegExp, Finding["severity"]?],
  make: (faulty: boolean) => Definition,
  use: Use,
  options: InlineOptions = {},
): void {
  Deno.test(`${rule}: ${name}`, async (): Promise<void> => {
    const show = (findings: Finding[]): string[] =>
      findings.map((each) => `${each.rule}: ${each.message}`);
    const found = await findingsOf(make(true), use, options);
    assert.deepEqual([...new Set(found.map((each) => each.rule))], [rule], show(found).join("\n"));
    const [{ message, notes = [], help, sites }] = found;
    assert.match([message, ...notes, help].join("\n"), text);
    if (severity) assert.equal(found[0].severity, severity);
    assert.ok(sites.length > 0 && help, "it has a line and a cure");
    assert.deepEqual(show(await findingsOf(make(false), use, { schedules: 10, ...options })), []);
  });
}

/** Declares a test that a module breaks no rule. */
export function accepts(
  name: string,
  subject: Definition,
  use: Use,
  options?: InlineOptions,
): void {
  Deno.test(name, async (): Promise<void> => {
    for (const schedules of [undefined, 10]) {
      const findings = await findingsOf(subject, use, { ...options, schedules });
      assert.deepEqual(findings.map(({ rule, message }) => `${rule}: ${message}`), []);
    }
  });
}

/**
 * Declares a test of a module that holds something on purpose after `use`. That is only a warning,
 * and not even that once `release` has followed.
 */
export function holds(
  rule: RuleName,
  name: string,
  subject: Definition,
  use: Use,
  release: Use,
): void {
  Deno.test(`${rule}: ${name}`, async (): Promise<void> => {
    for (const schedules of [undefined, 10]) {
      const verdicts = async (use: Use): Promise<string[]> =>
        (await findingsOf(subject, use, { schedules })).map((each) =>
          `${each.severity} ${each.rule}`
        );
      assert.deepEqual(await verdicts(use), [`warning ${rule}`]);
      assert.deepEqual(await verdicts(inTurn(use, release)), []);
    }
  });
}

/** Does one thing after another. */
export function inTurn(...uses: Use[]): Use {
  return async (sys: Sys, fd: number): Promise<void> => {
    for (const use of uses) await use(sys, fd);
  };
}
