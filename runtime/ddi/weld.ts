/**
 * Welding drivers' queues together. The change is made later, from outside every perimeter.
 *
 * @module
 */
import { address, array, bool, i32, unwatchedStruct } from "../../cpu/layout.ts";
import { makeReady } from "../../cpu/task.ts";
import { checkCallback, checkQueue } from "../guards/validate.ts";
import { type Argument, argumentLayout, argumentValue, argumentWord } from "../memory/arguments.ts";
import { create, release } from "../memory/heap.ts";
import { QWELDED } from "../model/constants.ts";
import { Effect } from "../model/effects.ts";
import { EAGAIN, EINVAL } from "../model/errno.ts";
import { Context, Phase } from "../model/kernel_structs.ts";
import { findRoutine } from "../model/routine.ts";
import { Queue } from "../model/structs.ts";
import { createCallout } from "../os/callout.ts";
import { letGo, setNext } from "../streams/instance.ts";
import { mayAllocate } from "./messages.ts";
import { type Callback, utility } from "./utility.ts";

const Weld = unwatchedStruct("weld", {
  /** The two pairs to join or part, and then the queue that protects the callback. */
  queues: array(address, 5),
  joins: bool,
  routine: i32,
  argument: address,
  argumentLayout: i32,
});

function change(from: Queue | null, to: Queue | null, joins: boolean): void {
  if (from === null || to === null || from.q_next !== (joins ? null : to)) return;
  setNext(from, joins ? to : null);
  from.q_flag = joins ? from.q_flag | QWELDED : from.q_flag & ~QWELDED;
}

const complete = utility("weldq", (at: number): void => {
  const weld = Weld.at(at);
  const held = Array.from({ length: weld.queues.length }, (_, i) => weld.queues.get(i))
    .map((word) => word === 0 ? null : Queue.at(word));
  const [q1, q2, q3, q4, protector] = held.map((q) =>
    q?.instance.phase === Phase.Closed ? null : q
  );
  change(q1, q2, weld.joins);
  change(q3, q4, weld.joins);
  if (weld.routine !== 0) {
    const argument = argumentValue(weld.argument, weld.argumentLayout);
    const routine = findRoutine(weld.routine)!;
    makeReady(createCallout(Context.Weld, routine, argument, protector, 0, true).task!);
  }
  for (const q of held) if (q !== null) letGo(q.instance);
  release(at);
});

/** The arguments of weldq and unweldq. The second pair, the callback and its queue may be null. */
export type WeldCall = <A extends Argument>(
  q1: Queue,
  q2: Queue,
  q3: Queue | null,
  q4: Queue | null,
  func: Callback<A> | null,
  arg: A,
  protect_q: Queue | null,
) => number;

function welder(name: string, joins: boolean): WeldCall {
  return utility(name, (q1, q2, q3, q4, func, arg, protector): number => {
    const queues = [q1, q2, q3, q4, protector].map((q) => q ?? null);
    for (const q of queues) if (q !== null) checkQueue(q);
    const routine = func ? checkCallback(func) : undefined;
    const layout = argumentLayout(arg);
    if (!q1 || !q2 || !q3 !== !q4) return EINVAL;
    const isReady = (from: Queue, to: Queue): boolean =>
      joins ? from.q_next === null : from.q_next === to && (from.q_flag & QWELDED) !== 0;
    if (!isReady(q1, q2) || (q3 && !isReady(q3, q4!))) return EINVAL;
    if (!mayAllocate()) return EAGAIN;
    const weld = create(Weld);
    queues.forEach((q, index) => {
      weld.queues.set(index, argumentWord(q));
      if (q !== null) q.instance.holds++;
    });
    weld.joins = joins;
    weld.routine = routine?.id ?? 0;
    weld.argument = argumentWord(arg);
    weld.argumentLayout = layout;
    const callout = createCallout(Context.Weld, findRoutine(complete)!, weld.addr, null, 0);
    callout.internal = true;
    makeReady(callout.task!);
    return 0;
  }, { effects: Effect.Defers | Effect.TakesCallback });
}

/**
 * Asks for `q1`, which ends its stream, to be pointed at `q2`, and `q3` at `q4`. Once that is done
 * `func(arg)` runs inside the perimeter of `protect_q`. Returns 0, EINVAL or EAGAIN.
 */
export const weldq: WeldCall = welder("weldq", true);

/** Undoes weldq, in the same way. */
export const unweldq: WeldCall = welder("unweldq", false);
