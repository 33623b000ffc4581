/**
 * `leak`: messages and memory that nothing points to once every process has exited.
 *
 * @module
 */
import { eventCount } from "../../cpu/event_log.ts";
import type { Ending } from "../../cpu/state.ts";
import { blockName, moduleName, typeName } from "../../runtime/guards/describe.ts";
import { type Block, BlockKind, contentsOf, Dropped } from "../../runtime/memory/heap.ts";
import { KernelEvent, type Logged } from "../../runtime/model/events.ts";
import type { Finding, FindingSite } from "../../runtime/model/finding.ts";
import { Context, kernel } from "../../runtime/model/kernel_structs.ts";
import { findRoutine } from "../../runtime/model/routine.ts";
import { siteOf } from "../../runtime/model/site.ts";
import { Message } from "../../runtime/model/structs.ts";
import { type Checker, labelled, type Report, routineKey } from "../observe/checker.ts";
import type { Observers } from "../observe/observers.ts";
import { hasFinished, lostBlocks } from "../observe/reachable.ts";
import { isUsers } from "../observe/run_state.ts";
import { actorName, counted } from "../observe/words.ts";
import { leftBehind } from "./leaks/left_behind.ts";
import { code, rule } from "./rule.ts";

/** How many messages have their last holder remembered. A newer one may take an older one's slot. */
const SLOTS = 4096;
const SLOT_WORDS = 7;

/** The routine that last received a message or took it off a queue. */
interface Holder {
  routine: number;
  site: number;
  index: number;
  /** It was given the message as a put procedure. */
  received: boolean;
  /** The number of the event at which that run of the routine began. */
  began: number;
}

/** The last time that a pointer to a block went away. Only a traced run tells. */
interface Loss {
  how: Dropped;
  routine: number;
  site: number;
  index: number;
  /** Where the time before was, if that was a return. */
  returnBefore: number;
}

const LOSSES: Record<Dropped, string> = {
  [Dropped.Overwritten]: "the last pointer to it is overwritten",
  [Dropped.Freed]: "the memory that holds the last pointer to it is freed",
  [Dropped.Closed]: "close leaves the last pointer to it in q_ptr",
  [Dropped.Returned]: "the last pointer to it goes with this return",
};

function lossSites({ owner }: Block, { how, routine, site, returnBefore }: Loss): FindingSite[] {
  if (how === Dropped.Closed) return labelled(0, LOSSES[how], owner!.tab?.st_rdinit?.qi_qclose);
  // The pointer that goes last may be a copy, whose holder relied on a function that it called.
  const [callee, caller] = siteOf(returnBefore)?.stack ?? [];
  const wasCalled = caller !== undefined && caller.function === siteOf(site)?.function;
  return [
    ...labelled(site, LOSSES[how], routine),
    ...wasCalled ? labelled(returnBefore, `${callee.function}() was the last to be given it`) : [],
  ];
}

function describe(blocks: Block[], key: string, holder?: Holder, loss?: Loss): Finding {
  const [block] = blocks;
  const isMessage = block.kind === BlockKind.Message;
  const type = isMessage ? typeName(Message.at(contentsOf(block)).b_datap.db_type) : "";
  const name = blockName(block);
  const what = isMessage ? `an ${type} message` : /^(a|the) /.test(name) ? name : `a ${name}`;
  const last = holder && actorName(holder.routine);
  const bytes = blocks.reduce((sum, { size }) => sum + size, 0);
  return {
    rule: "leak",
    severity: "error",
    message: `${moduleName(block.owner)} never frees ${what}${
      last ? `, last held by ${last}` : ""
    }`,
    sites: [
      ...loss ? lossSites(block, loss) : [],
      ...holder
        ? labelled(
          holder.site,
          `${last} ${holder.received ? "receives" : "takes"} it`,
          holder.routine,
        )
        : [],
      ...labelled(block.site, `${actorName(block.routine)} allocates it`, block.routine),
    ],
    notes: [
      "Every process has exited, and nothing points to it any more.",
      ...blocks.length === 1 ? [] : [
        `${counted(blocks.length, isMessage ? "message" : "allocation")} were lost that way${
          isMessage ? "" : `, ${bytes} bytes in all`
        }.`,
      ],
    ],
    help: isMessage
      ? "on every path pass the message on, queue it or free it; in close, free those still kept"
      : "free it in close, and on every path by which open fails",
    key,
    events: [...[holder, loss].flatMap((each) => each?.index ?? []), eventCount() - 1],
  };
}

/** The C functions below a routine that lead to a site, as far as an untraced run knows them. */
function helpersOf(routine: number, site: number): string[] {
  const { compiled, name } = findRoutine(routine) ?? {};
  const calls = compiled ? siteOf(site)?.stack?.slice(0, 2) ?? [] : [];
  return calls.map((call) => call.function).filter((each) => each !== name);
}

/** What tells one leak from another: who allocated the block, and who last had it. */
function keyOf(block: Block, holder: Holder | undefined): string {
  const { owner, routine, site, lastRoutine, lastSite } = block;
  const kind = block.kind === BlockKind.Memory ? "memory" : "message";
  // Only the first block of a message has a holder. A later one is lost where it is cut off.
  const cutter = holder || lastRoutine === routine
    ? []
    : [routineKey(lastRoutine), ...helpersOf(lastRoutine, lastSite)];
  const last = routineKey(holder?.routine ?? routine);
  return ["leak", moduleName(owner), kind, last, ...helpersOf(routine, site), ...cutter].join("|");
}

function leak(report: Report, { runState }: Observers): Checker {
  /** For each slot: the run, the message, and the fields of its holder. */
  const slots = new Int32Array(SLOT_WORDS * SLOTS);
  const losses = new Map<number, Loss>();
  let run = 0;
  let bootBytes: number | undefined;

  function holderOf(message: number): Holder | undefined {
    const at = SLOT_WORDS * (message >> 4 & SLOTS - 1);
    const [when, which, routine, site, index, received, began] = slots.subarray(at);
    const isKnown = when === run && which === message;
    return isKnown ? { routine, site, index, received: received === 1, began } : undefined;
  }

  function drop({ task, site, index, block: contents, how }: Logged<"Drop">): void {
    const top = runState.running(task);
    // A routine that was under way before the message came to its holder has only a stale pointer.
    const isOwners = top?.user && top.index >= (holderOf(contents)?.began ?? 0);
    if (!isOwners && how !== Dropped.Closed) return;
    const before = losses.get(contents);
    const returnBefore = before?.how === Dropped.Returned ? before.site : 0;
    losses.set(contents, { how, routine: top?.routine ?? 0, site, index, returnBefore });
  }

  return {
    events: [KernelEvent.Enter, KernelEvent.Dequeue, KernelEvent.Drop],
    begin(): void {
      // Before the first run, memory is as boot left it.
      bootBytes ??= kernel.poolBytes;
      run++;
      if (losses.size > 0) losses.clear();
    },
    event(event: Logged<"Enter" | "Dequeue" | "Drop">): void {
      const { kind, task, site, index } = event;
      if (kind === KernelEvent.Drop) return drop(event);
      const top = runState.running(task);
      const received = kind === KernelEvent.Enter;
      if (!top?.user || (received && top.context !== Context.Put)) return;
      const message = received ? event.subject : event.message;
      let at = SLOT_WORDS * (message >> 4 & SLOTS - 1);
      slots[at++] = run;
      slots[at++] = message;
      slots[at++] = top.routine;
      slots[at++] = site;
      slots[at++] = index;
      slots[at++] = received ? 1 : 0;
      slots[at] = top.index;
      if (losses.size > 0) losses.delete(message);
    },
    end(ending: Ending): void {
      if (kernel.poolBytes === bootBytes || !hasFinished(ending)) return;
      // What a module allocates as it is installed is its to keep until it is unloaded.
      const lost = lostBlocks().filter(({ owner, addr }) =>
        isUsers(owner) && addr >= kernel.bootTop
      );
      const groups = Map.groupBy(lost, (block) => keyOf(block, holderOf(contentsOf(block))));
      for (const [key, blocks] of groups) {
        const contents = contentsOf(blocks[0]);
        report(describe(blocks, key, holderOf(contents), losses.get(contents)));
      }
    },
  };
}

export default rule({
  name: "leak",
  severity: "error",
  summary: "A message or allocation that is never freed",
  explanation: [
    "Once every process has exited, a message or allocation that no global or kernel structure " +
    "leads to is reported, with where the last pointer to it went. Memory left by an unloaded " +
    "module is a warning, and so is a `crhold()` with no `crfree()`.",
  ],
  example: code("default:", "\tbreak;\t/* neither passed on nor freed */"),
  cure: "On every path pass a message on, queue it or free it. Free what an instance keeps in " +
    "close, and on every path by which open fails.",
  mended: code("default:", "\tfreemsg(mp);"),
  checkers: [leak, leftBehind],
});
