/**
 * Why a race is possible, and what would end it.
 *
 * @module
 */
import { local } from "../../../cpu/state.ts";
import { symbolText } from "../../../cpu/symbols.ts";
import { blockAt, BlockKind } from "../../../runtime/memory/heap.ts";
import {
  SPLSTR,
  SQLVL_MODULE,
  SQLVL_NOP,
  SQLVL_QUEUEPAIR,
} from "../../../runtime/model/constants.ts";
import { RoutineFlag } from "../../../runtime/model/events.ts";
import { contextName, isCallback, isThread } from "../../../runtime/model/frame.ts";
import { Context, kernel, Syncq, Trait } from "../../../runtime/model/kernel_structs.ts";
import type { PlatformName } from "../../../runtime/model/platform.ts";
import { settings } from "../../../runtime/model/settings.ts";
import { ownerOf } from "../../../runtime/os/owner.ts";
import { actorName } from "../../observe/words.ts";
import { type Access, Deed, type Pair } from "./access.ts";

const LOCKS: Record<PlatformName, string> = {
  aix: "disable_lock()",
  hpux: "spinlock",
  solaris: "mutex",
  tru64: "simple lock, at raised spl,",
};

/** The levels that cover one instance, and all of them. */
const LEVELS = {
  solaris: ["D_MTQPAIR", "D_MTPERMOD"],
  others: ["SQLVL_QUEUEPAIR", "SQLVL_MODULE"],
};

function isOutside({ context, flags }: Access): boolean {
  return isCallback(context) && !(flags & RoutineFlag.Protected);
}

function perimetersOf(sides: Pair["sides"]): string[] {
  return sides.filter(({ perimeter }) => perimeter !== 0)
    .map(({ perimeter }) => symbolText(Syncq.at(perimeter).name)).sort();
}

/** Whether each side is alone in the perimeter of a whole module. Those are made at installation. */
function haveOwnPerimeters(sides: Pair["sides"]): boolean {
  return sides[0].perimeter !== sides[1].perimeter &&
    sides.every(({ perimeter }) => perimeter !== 0 && perimeter < kernel.bootTop);
}

/** The flaw in a module's design that lets a race happen, if that would let others happen too. */
export function flawOf({ sides, harm }: Pair): string | undefined {
  if (sides.some(({ lock }) => lock !== 0)) return undefined;
  if (harm === "use after free" && !haveOwnPerimeters(sides)) return undefined;
  const outside = sides.find(isOutside);
  const names = perimetersOf(sides);
  if (outside && names.length > 0) {
    return `${actorName(outside.routine)} runs outside the module's perimeter`;
  }
  if (names.length < 2 || sides[0].perimeter === sides[1].perimeter) return undefined;
  return names[0] === names[1]
    ? `each ${names[0]} has a perimeter of its own`
    : `${names.join(" and ")} have a perimeter each`;
}

/** Why what the two sides hold does not order them. `outsider` is the side that is furthest from process context. */
export function explain(outsider: Access, other: Access): string[] {
  const notes: string[] = [];
  if (outsider.lock !== 0 && other.lock !== 0 && outsider.lock !== other.lock) {
    notes.push("Each holds a lock, but not the same one.");
  }
  if (outsider.deed === Deed.Publish || other.deed === Deed.Publish) {
    notes.push("A barrier orders one routine's stores, and keeps no other writer out.");
  }
  if (other.spl >= SPLSTR && other.lock === 0 && local.cpuCount > 1) {
    const there = outsider.cpu === other.cpu
      ? "can as well run on another"
      : `ran on CPU ${outsider.cpu}`;
    notes.push(
      `splstr() masks interrupts on CPU ${other.cpu} only, and the ${
        contextName(outsider.context)
      } ${there}.`,
    );
  }
  if (isOutside(outsider)) {
    notes.push(`${actorName(outsider.routine)} runs outside the module's perimeter.`);
  } else if (haveOwnPerimeters([outsider, other])) {
    notes.push(
      `Each is inside a perimeter, but ${
        perimetersOf([outsider, other]).join(" and ")
      } have one each.`,
    );
  }
  return notes;
}

/** What would end a race. */
export function cure({ rule, harm, address, sides }: Pair, outsider: Access): string {
  const { name, hasQSafety, cancelWaits } = settings.platform;
  const lock = `take one ${LOCKS[name]} in both routines`;
  const { context } = outsider;
  if (sides.some(({ flags }) => flags & RoutineFlag.Orphaned)) {
    return `a callback that outlives close has no perimeter: cancel it in close and never overwrite a live id, or ${lock}`;
  }
  if (rule === "callout-after-close") {
    const own = cancelWaits
      ? "cancel it in close even if it may already have run"
      : `make close wait until it has finished${hasQSafety ? ", or install with STR_QSAFETY" : ""}`;
    return `if the callback is this instance's, ${own}; if it serves them all, unlist the instance under its lock first`;
  }
  if (harm === "use after free" && !isCallback(context)) {
    return `first remove every pointer to it that the other routine can find, and ${lock}`;
  }
  if (sides[0].lock !== 0 && sides[0].lock === sides[1].lock) {
    return "both hold the lock only as readers: take it as RW_WRITER to write";
  }
  if (context === Context.Interrupt || context === Context.Timer || isThread(context)) {
    return `no perimeter keeps the ${contextName(context)} out: ${lock}`;
  }
  if (sides.some((side) => side.context === Context.Process)) return lock;
  if (haveOwnPerimeters(sides)) {
    return `a perimeter keeps out only its own module's routines: ${lock}, or hand the work over in a message`;
  }
  const isGlobal = blockAt(address)?.kind === BlockKind.Static;
  const modules = sides.map(({ routine }) => ownerOf(routine));
  const level = modules.find((module) => module !== null)?.level ?? SQLVL_NOP;
  const isPutShared = modules.some((module) => (module?.traits ?? 0) & Trait.PutShared);
  const outside = sides.find(isOutside);
  if (outside && name === "hpux") return `${lock}, or have the callback do no more than qenable`;
  // A race that is left at pair level, inside the perimeter, must be between instances.
  const spansInstances = isGlobal || (!outside && !isPutShared && level === SQLVL_QUEUEPAIR);
  const isWideEnough = level <= (spansInstances ? SQLVL_MODULE : SQLVL_QUEUEPAIR);
  const wider = LEVELS[name === "solaris" ? "solaris" : "others"][spansInstances ? 1 : 0];
  if (outside) {
    const arming = outside.context === Context.Timeout ? "qtimeout" : "qbufcall";
    const first = hasQSafety ? "install with STR_QSAFETY" : `arm it with ${arming}`;
    return `${first}${isWideEnough ? "" : ` and use ${wider}`}, or ${lock}`;
  }
  if (isPutShared && isWideEnough) {
    return `put procedures share the perimeter: write from a qwriter callback, or ${lock}`;
  }
  if (isWideEnough) return `no perimeter of the module covers both: ${lock}`;
  const scope = spansInstances ? "every instance shares this" : "the perimeter does not cover both";
  const atomic = harm === "lost update" && rule === "data-race"
    ? "; for a mere counter, an atomic add will do"
    : "";
  return `${scope}: install with ${wider} or wider, or ${lock}${atomic}`;
}
