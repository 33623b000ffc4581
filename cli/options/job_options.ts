/**
 * The options that say what to load and on what machine.
 *
 * @module
 */
import { ARCH_NAMES } from "../../cpu/arch.ts";
import { MAX_STEPS } from "../../cpu/machine.ts";
import { MAX_CPUS } from "../../cpu/state.ts";
import { type Job, prepareJob } from "../../props/job/job.ts";
import { RULE_NAMES } from "../../props/rules/mod.ts";
import { readSuppressions } from "../../props/waivers/waiver.ts";
import { InputError } from "../../runtime/model/input_error.ts";
import { FAULT_KINDS, type FaultKind } from "../../runtime/model/settings.ts";
import { Interruption } from "../io/interruption.ts";
import {
  buildListenerOf,
  COMPILER_OPTIONS,
  flagsOf,
  readCompileCommands,
} from "./compiler_options.ts";
import { flag, integer, oneOf, repeated, single, text, type ValuesOf, word } from "./option.ts";
import * as c from "../../runtime/model/constants.ts";

/** The levels, by the names that --sync takes. */
export const LEVELS: Readonly<Record<string, number>> = {
  nop: c.SQLVL_NOP,
  queue: c.SQLVL_QUEUE,
  queuepair: c.SQLVL_QUEUEPAIR,
  module: c.SQLVL_MODULE,
  global: c.SQLVL_GLOBAL,
};

const VENDOR_LEVELS = {
  ...Object.fromEntries(Object.entries(LEVELS).map(([name, level]) => [`sqlvl_${name}`, level])),
  nosync: c.SQLVL_NOP,
  sqlvl_nosync: c.SQLVL_NOP,
  d_mp: c.SQLVL_NOP,
  d_mtperq: c.SQLVL_QUEUE,
  d_mtqpair: c.SQLVL_QUEUEPAIR,
  d_mtpermod: c.SQLVL_MODULE,
};

function faultList(given: string, name: string): FaultKind[] {
  const read = word([...FAULT_KINDS, "all", "none"] as const);
  const kinds = given.split(",").map((each) => read(each, name));
  return FAULT_KINDS.filter((kind) => kinds.includes(kind) || kinds.includes("all"));
}

/** The options of every command that runs code. */
export const JOB_OPTIONS = {
  cpus: single("N", `Simulated CPUs, 1 to ${MAX_CPUS} (default 2)`, integer(1, MAX_CPUS)),
  seed: single(
    "N",
    "Fixes every choice (default: random, and printed)",
    integer(0, Number.MAX_SAFE_INTEGER),
  ),
  platform: single(
    "NAME",
    "aix, hpux, solaris or tru64 (default: from the code)",
    word(["aix", "hpux", "solaris", "tru64"], {
      "hp-ux": "hpux",
      illumos: "solaris",
      sunos: "solaris",
      osf1: "tru64",
    }),
  ),
  arch: single(
    "NAME",
    `${ARCH_NAMES.join(", ")} (default: from the flags and the platform)`,
    word(ARCH_NAMES),
  ),
  sync: single(
    "LEVEL",
    "Overrides the level: nop, queue, queuepair, module or global",
    oneOf(LEVELS, VENDOR_LEVELS),
  ),
  qsafety: single(
    "on|off",
    "Overrides STR_QSAFETY",
    oneOf({ on: true, off: false }, {
      yes: true,
      no: false,
      true: true,
      false: false,
      str_qsafety: true,
    }),
  ),
  faults: single(
    "LIST",
    `Faults to inject: none, all, or some of ${FAULT_KINDS.join(",")}`,
    faultList,
  ),
  allow: repeated("RULE", "Turns one rule off; may be repeated", word(RULE_NAMES)),
  suppressions: repeated(
    "FILE",
    "Waives findings. Each line is a rule, a variable or routine, and a # reason",
    readSuppressions,
  ),
  "keep-going": flag("Goes on after the first error, and reports each distinct finding once"),
  "max-steps": single("N", "Cuts a schedule off after this many steps", integer(1, MAX_STEPS)),
  parallel: flag("The CPUs run freely, so a run cannot be replayed"),
  "no-checks": flag("With --parallel: turns the event log, and the checks that read it, off"),
  ...COMPILER_OPTIONS,
  "compile-commands": single(
    "FILE",
    "Takes each C file's flags from a compile_commands.json",
    text,
  ),
  stub: repeated("NAME[=VALUE]", "Stands in for a routine or variable that nothing defines", text),
  "stub-missing": flag("Stands in for every routine, variable and header that is missing"),
  driver: repeated("NAME", "Installs this streamtab, in C with no entry point, as a driver", text),
};

/** The values of {@linkcode JOB_OPTIONS}. */
export type JobValues = ValuesOf<typeof JOB_OPTIONS>;

/** The job that a command line asks for. */
export async function jobOf(
  files: string[],
  values: JobValues & { json?: boolean; sarif?: string; junit?: string; html?: string },
  generated: boolean = false,
): Promise<Job> {
  if (values["no-checks"] && !values.parallel) throw new InputError("--no-checks needs --parallel");
  const { cpus, platform, sync, qsafety, faults, allow, parallel } = values;
  const database = values["compile-commands"];
  // A signal must wait for clang's run to end, which is worth it only if a program awaits a report.
  using interruption = values.json || values.sarif || values.junit || values.html
    ? new Interruption()
    : undefined;
  return await prepareJob({
    files,
    cpus,
    platform,
    arch: values.arch,
    sync,
    qsafety,
    faults,
    allow,
    suppressions: values.suppressions?.flat(),
    parallel,
    checks: !values["no-checks"],
    ...flagsOf(values),
    fileFlags: database === undefined ? undefined : readCompileCommands(database, files),
    stubs: values.stub,
    stubMissing: values["stub-missing"],
    drivers: values.driver,
    generated,
  }, { ...buildListenerOf(values), signal: interruption?.signal });
}

/** The seed that was given, or a fresh one. */
export function seedOf({ seed }: JobValues): number {
  return seed ?? crypto.getRandomValues(new Uint32Array(1))[0];
}
