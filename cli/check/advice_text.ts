/**
 * The table of `--advise`, and what follows from it.
 *
 * @module
 */
import type { Advice, Cell } from "../../props/campaign/advise.ts";
import { type PlatformName, PLATFORMS } from "../../runtime/model/platform.ts";
import { counted } from "../io/terminal.ts";

const SOLARIS_FLAGS: Record<Cell["level"], string> = {
  nop: "D_MP",
  queue: "D_MP | D_MTPERQ",
  queuepair: "D_MP | D_MTQPAIR",
  module: "D_MP | D_MTPERMOD",
  global: "a perimeter round all of STREAMS, which Solaris lacks",
};

function levelName(level: Cell["level"], platform: PlatformName): string {
  if (platform === "solaris") return SOLARIS_FLAGS[level];
  return level === "nop" && platform === "hpux" ? "SQLVL_NOSYNC" : `SQLVL_${level.toUpperCase()}`;
}

/** A setting, in the words of a platform that has the flag or of one that has not. */
function safetyName(isOn: boolean, platform: PlatformName): string {
  if (PLATFORMS[platform].hasQSafety) return `QSAFETY ${isOn ? "on" : "off"}`;
  return `callbacks ${isOn ? "inside the perimeter" : "as written"}`;
}

function cellText({ verdict, schedules, rules }: Cell): string {
  return verdict === "fail"
    ? `fail: ${rules.join(", ")}`
    : `${verdict} (${counted(schedules, "schedule")})`;
}

function conclusion({ cells, best, interrupted }: Advice, platform: PlatformName): string[] {
  if (best === undefined && interrupted) return ["It was stopped before any setting had passed."];
  if (best === undefined) return ["No setting passed, so no level or flag is the cure."];
  const { hasQSafety } = PLATFORMS[platform];
  const lines = [
    `The most concurrency that passed: level ${best.level} (${levelName(best.level, platform)}), ` +
    `${safetyName(best.qsafety, platform)}.`,
  ];
  if (!best.qsafety) return hasQSafety ? [...lines, "STR_QSAFETY is not needed."] : lines;
  const without = cells.find(({ qsafety, verdict }) => !qsafety && verdict === "pass");
  const cure = platform === "solaris" ? "use qtimeout and qbufcall" : "have callbacks only qenable";
  return [
    ...lines,
    hasQSafety
      ? "STR_QSAFETY is needed there: the callbacks rely on the perimeter."
      : `The callbacks rely on the perimeter: ${cure}, or lock what they touch.`,
    ...without ? [`Without it, the first level that passed is ${without.level}.`] : [],
  ];
}

/** What would need a lock at each setting that has more concurrency than the best. */
function lockLines({ cells }: Advice, platform: PlatformName): string[] {
  const lines = cells.flatMap(({ level, qsafety, needLocks = [], mayNeedLocks = [] }) => {
    const lists = [
      needLocks.join(", "),
      mayNeedLocks.length > 0 && `perhaps ${mayNeedLocks.join(", ")}`,
    ];
    const names = lists.filter(Boolean).join("; ");
    return names === "" ? [] : [`  ${level}, ${safetyName(qsafety, platform)}: ${names}`];
  });
  return lines.length === 0 ? [] : ["At the weaker settings, these would need a lock:", ...lines];
}

/** The table, with a row for each level, and the advice. */
export function adviceLines(advice: Advice, platform: PlatformName): string[] {
  const rows = [["level", safetyName(false, platform), safetyName(true, platform)]];
  for (const level of new Set(advice.cells.map(({ level }) => level))) {
    rows.push([level, ...advice.cells.filter((cell) => cell.level === level).map(cellText)]);
  }
  const width = (column: number): number =>
    Math.max(...rows.map((row) => row[column]?.length ?? 0));
  return [
    ...rows.map((row) =>
      `  ${row.map((text, at) => text.padEnd(width(at))).join("   ")}`.trimEnd()
    ),
    "",
    ...conclusion(advice, platform),
    ...lockLines(advice, platform),
    "",
  ];
}
