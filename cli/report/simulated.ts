/**
 * What a verdict is for: the platform, the machine, and the level that each module declares.
 *
 * @module
 */
import { ARCH_NAMES, type ArchName, archText } from "../../cpu/arch.ts";
import type { Verdict } from "../../props/campaign/verdict.ts";
import { scriptsOf } from "../../props/job/scripts.ts";
import { Trait } from "../../runtime/model/kernel_structs.ts";
import { boolean, list, object, type Shape, string, whole } from "../io/json_shape.ts";
import { counted, plain } from "../io/terminal.ts";
import { LEVELS } from "../options/job_options.ts";

/** The settings of a search, beside its platform and machine. */
export interface Simulated {
  cpus: number;
  faults: string[];
  modules: { name: string; level: string; qsafety: boolean }[];
}

/** The part of a report that says what was simulated. */
export interface Setting {
  platform?: string;
  arch?: string;
  simulated?: Simulated;
  files?: string[];
}

/** Checks that in a saved report. */
export const simulatedShape: Shape<Simulated> = object({
  cpus: whole(1, 1 << 16),
  faults: list(string),
  modules: list(object({ name: string, level: string, qsafety: boolean })),
});

/** What a verdict's machine had, if it booted. */
export function simulatedOf({ job, inventory }: Verdict): Simulated | undefined {
  const levelOf = (level: number): string =>
    Object.keys(LEVELS).find((name) => LEVELS[name] === level) ?? "elsewhere";
  return inventory && {
    cpus: job.cpus,
    faults: [...job.faults ?? []],
    modules: inventory.modules.filter(({ stock }) => !stock).map(({ name, level, traits }) => ({
      name,
      level: traits & Trait.MpSafe ? levelOf(level) : "not MP-safe",
      qsafety: (traits & Trait.QSafety) !== 0,
    })),
  };
}

/** The machine in words. */
export function machineText({ platform, arch = "i386", files = [] }: Setting): string {
  const isForScripts = arch === "i386" && platform !== "solaris" && scriptsOf({ files }).length > 0;
  const text = ARCH_NAMES.includes(arch as ArchName) ? archText(arch as ArchName) : arch;
  return text + (isForScripts ? ", which TypeScript gets unless --arch says otherwise" : "");
}

/** Each module's level in words. */
export function levelTexts({ simulated }: Setting): string[] {
  return (simulated?.modules ?? []).map(({ name, level, qsafety }) =>
    `${name}: ${level.includes(" ") ? level : `level ${level}`}${qsafety ? ", STR_QSAFETY" : ""}`
  );
}

/** The line of the text report. */
export function simulatedText(report: Setting): string {
  if (report.simulated === undefined) return "";
  const parts = [
    `${report.platform} on ${machineText(report)}`,
    counted(report.simulated.cpus, "CPU"),
    ...levelTexts(report),
  ];
  return `${plain(`Simulated ${parts.join("; ")}.`)}\n`;
}
