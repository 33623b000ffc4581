/**
 * `leak`: messages and memory that nothing points to once every process has exited.
 *
 * @module
 */
import { eventCount } from "../../cpu/event_log.ts";
import { mem } from "../../cpu/memory.ts";
import { control, type Ending } from "../../cpu/state.ts";
import { inOrder } from "../../cpu/words.ts";
import { blockName, moduleName, typeName } from "../../runtime/guards/describe.ts";
import { type Block, BlockKind, contentsOf, Dropped } from "../../runtime/memory/heap.ts";
import { M_PCPROTO, M_PROTO } from "../../runtime/model/constants.ts";
import { KernelEvent, type Logged } from "../../runtime/model/events.ts";
import type { Blame, Finding, FindingSite } from "../../runtime/model/finding.ts";
import { Context, kernel } from "../../runtime/model/kernel_structs.ts";
import { findRoutine } from "../../runtime/model/routine.ts";
import { settings } from "../../runtime/model/settings.ts";
import { siteOf } from "../../runtime/model/site.ts";
import { Message } from "../../runtime/model/structs.ts";
import { isUnloading } from "../../runtime/streams/extension.ts";
import { blameOf, type Checker, labelled, type Report, routineKey } from "../observe/checker.ts";
import type { Observers } from "../observe/observers.ts";
import { hasFinished, lostBlocks } from "../observe/reachable.ts";
import { isUsers } from "../observe/run_state.ts";
import { actorName, counted } from "../observe/words.ts";
import { leftBehind } from "./leaks/left_behind.ts";
import { code, rule } from "./rule.ts";

/** How many messages have their last holder remembered. A newer one may take an older one's slot. */
const SLOTS = 4096;
const SLOT_WORDS = 8;
/** The primitives of the standard interfaces are below this. */
const PRIMITIVES = 0x140;

/** The routine that last received a message or took it off a queue. */
interface Holder {
  routine: number;
  site: number;
  index: number;
  /** It was given the message as a put procedure. */
  received: boolean;
  /** The number of the event at which that run of the routine began. */
  began: number;
  /** Where that run returned. */
  exit: number;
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

const UNANSWERED_COPY =
  "It left as the cq_private of a copy request, whose answer never came back to the module, as " +
  "after a pop or a close. The manuals advise keeping state there all the same.";

/** Whether the user is to blame for a lost block. What an unloading leaves from install is only a warning. */
function isUsersLoss({ owner, addr }: Block): boolean {
  return isUsers(owner) && !(addr < kernel.bootTop && isUnloading(owner));
}

/** The pointer that goes last may be a copy, whose holder relied on a function that it called. */
function reliedOn({ site, returnBefore }: Loss): string | undefined {
  const [callee, caller] = siteOf(returnBefore)?.stack ?? [];
  return caller && caller.function === siteOf(site)?.function ? callee.function : undefined;
}

function lossSites(block: Block, loss: Loss): FindingSite[] {
  const { how, routine, site, returnBefore } = loss;
  const close = block.owner!.tab?.st_rdinit?.qi_qclose;
  if (how === Dropped.Closed) return labelled(0, LOSSES[how], close);
  const callee = reliedOn(loss);
  return [
    ...labelled(site, LOSSES[how], routine),
    ...callee ? labelled(returnBefore, `${callee}() was the last to be given it`) : [],
  ];
}

/** What kind of message a module was given, as far as that decides which of its branches takes it. */
function kindOf(block: Block, holder: Holder | undefined): string | undefined {
  if (holder === undefined) return undefined;
  const { b_datap: { db_type, db_base }, b_wptr } = Message.at(contentsOf(block));
  const hasPrimitive = (db_type === M_PROTO || db_type === M_PCPROTO) && b_wptr >= db_base + 4;
  const primitive = hasPrimitive ? inOrder(mem.i32[db_base >> 2]) >>> 0 : Infinity;
  return typeName(db_type) + (primitive < PRIMITIVES ? ` ${primitive}` : "");
}

/** Where a block is lost, and the statement of that function which it came from. */
function blamesOf(block: Block, holder?: Holder, loss?: Loss): Blame[] | undefined {
  // TypeScript does not show where it drops a message, so only the kind of message tells.
  if (holder && !findRoutine(holder.routine)?.compiled) return undefined;
  // Only a traced run sees a pointer go.
  if (!control.tracing) return [];
  const [lost] = loss ? blameOf(reliedOn(loss) ? loss.returnBefore : loss.site) : [];
  const calls = holder ? [] : siteOf(block.site)?.stack ?? [];
  const origin = calls.find((call) => call.function === lost?.at.function) ?? calls[0];
  const particular = kindOf(block, holder);
  return [
    ...lost ? [{ ...lost, cause: origin, particular }] : [],
    ...origin ? [{ at: origin }] : [],
  ];
}

function describe(blocks: Block[], holder?: Holder, loss?: Loss): Finding {
  const [block] = blocks;
  const isMessage = block.kind === BlockKind.Message;
  const type = isMessage ? typeName(Message.at(contentsOf(block)).b_datap.db_type) : "";
  const name = blockName(block);
  const what = isMessage ? `an ${type} message` : /^(a|the) /.test(name) ? name : `a ${name}`;
  const last = holder && actorName(holder.routine);
  const bytes = blocks.reduce((sum, { size }) => sum + size, 0);
  return {
    rule: "leak",
    severity: block.awaitsCopy ? "warning" : "error",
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
      ...block.awaitsCopy ? [UNANSWERED_COPY] : [],
      ...blocks.length === 1 ? [] : [
        `${counted(blocks.length, isMessage ? "message" : "allocation")} were lost that way${
          isMessage ? "" : `, ${bytes} bytes in all`
        }.`,
      ],
    ],
    help: block.awaitsCopy
      ? "to be rid of it, keep a pointer in the instance too, and free it in close"
      : isMessage
      ? "on every path pass the message on, queue it or free it; in close, free those still kept"
      : "free it in close, and on every path by which open fails",
    key: keyOf(block, holder),
    particular: linesOf(block, holder),
    blames: blamesOf(block, holder, loss),
    events: [...[holder, loss].flatMap((each) => each?.index ?? []), eventCount() - 1],
  };
}

/** The C functions below a routine that lead to a site, as far as an untraced run knows them. */
function helpersOf(routine: number, site: number): string[] {
  const { compiled, name } = findRoutine(routine) ?? {};
  const calls = compiled ? siteOf(site)?.stack?.slice(0, 2) ?? [] : [];
  return calls.map((call) => call.function).filter((each) => each !== name);
}

/** The key of a leak: who allocated the block, and who last had it. */
function keyOf(block: Block, holder: Holder | undefined): string {
  const { routine, site, lastRoutine, lastSite } = block;
  const kind = block.awaitsCopy
    ? "cq_private"
    : block.kind === BlockKind.Memory
    ? "memory"
    : "message";
  // Only the first block of a message has a holder. A later one is lost where it is cut off.
  const cutter = holder || lastRoutine === routine
    ? []
    : [routineKey(lastRoutine), ...helpersOf(lastRoutine, lastSite)];
  const last = routineKey(holder?.routine ?? routine);
  return ["leak", moduleName(block.owner), kind, last, ...helpersOf(routine, site), ...cutter]
    .join("|");
}

/** What tells leaks of one key apart in any run: the lines that allocated it and that its holder left by. */
function linesOf(block: Block, holder: Holder | undefined): string {
  const { compiled } = findRoutine((holder ?? block).routine) ?? {};
  // A run that is not traced knows one caller in C, and at most the line of a call in TypeScript.
  const depth = compiled ? (holder ? 1 : 2) : settings.options.scriptLines && !holder ? 1 : 0;
  const calls = siteOf(holder ? holder.exit : block.site)?.stack?.slice(0, depth) ?? [];
  return [...calls.map(({ line }) => line), kindOf(block, holder)].join();
}

function leak(report: Report, { runState }: Observers): Checker {
  /** For each slot: the run, the message, and the fields of its holder. */
  const slots = new Int32Array(SLOT_WORDS * SLOTS);
  const losses = new Map<number, Loss>();
  let run = 0;
  let boot: { bytes: number; lost: Set<number> } | undefined;

  function holderOf(message: number): Holder | undefined {
    const at = SLOT_WORDS * (message >> 4 & SLOTS - 1);
    const [when, which, routine, site, index, received, began, exit] = slots.subarray(at);
    const isKnown = when === run && which === message;
    return isKnown ? { routine, site, index, received: received === 1, began, exit } : undefined;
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

  function leave({ site }: Logged<"Leave">): void {
    const { left } = runState;
    if (!left?.user || left.context !== Context.Put) return;
    const at = SLOT_WORDS * (left.subject >> 4 & SLOTS - 1);
    if (slots[at + 1] === left.subject && slots[at + 6] === left.index) slots[at + 7] = site;
  }

  return {
    events: [KernelEvent.Enter, KernelEvent.Leave, KernelEvent.Dequeue, KernelEvent.Drop],
    begin(): void {
      // Before the first run, memory is as boot left it.
      boot ??= { bytes: kernel.poolBytes, lost: new Set(lostBlocks().map(({ addr }) => addr)) };
      run++;
      if (losses.size > 0) losses.clear();
    },
    event(event: Logged<"Enter" | "Leave" | "Dequeue" | "Drop">): void {
      const { kind, task, site, index } = event;
      if (kind === KernelEvent.Drop) return drop(event);
      if (kind === KernelEvent.Leave) return leave(event);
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
      slots[at++] = top.index;
      slots[at] = 0;
      if (losses.size > 0) losses.delete(message);
    },
    end(ending: Ending): void {
      if (kernel.poolBytes === boot!.bytes || !hasFinished(ending)) return;
      // What a module allocates as it is installed, it may keep with no pointer.
      const lost = lostBlocks().filter((block) =>
        !boot!.lost.has(block.addr) && isUsersLoss(block)
      );
      const groups = Map.groupBy(lost, (block) => {
        const holder = holderOf(contentsOf(block));
        return keyOf(block, holder) + linesOf(block, holder);
      });
      for (const blocks of groups.values()) {
        const contents = contentsOf(blocks[0]);
        report(describe(blocks, holderOf(contents), losses.get(contents)));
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
    "leads to any more is reported, with where the last pointer to it went. Memory left by an unloaded " +
    "module is a warning. So are a `crhold()` with no `crfree()`, and a `cq_private` that never " +
    "comes back.",
  ],
  example: code("default:", "\tbreak;\t/* neither passed on nor freed */"),
  cure: "On every path pass a message on, queue it or free it. Free what an instance keeps in " +
    "close, and on every path by which open fails.",
  mended: code("default:", "\tfreemsg(mp);"),
  checkers: [leak, leftBehind],
});
