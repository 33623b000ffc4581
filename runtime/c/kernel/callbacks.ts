/**
 * The functions that are handed to stubs. The real routine may call one back later, from a thread,
 * with the arguments that came with it. Everything here runs in the kernel.
 *
 * @module
 */
import { address, array, i32, unwatchedStruct } from "../../../cpu/layout.ts";
import { intern, symbolText } from "../../../cpu/symbols.ts";
import { isOnStack } from "../../guards/validate.ts";
import { blockAt, BlockKind, create } from "../../memory/heap.ts";
import { allocateForStub } from "../../memory/stub_memory.ts";
import { emit } from "../../model/events.ts";
import { running } from "../../model/frame.ts";
import { CalloutState, Context, Thread } from "../../model/kernel_structs.ts";
import { findRoutine } from "../../model/routine.ts";
import { Message, Queue } from "../../model/structs.ts";
import { awaitCallout, callouts, discardCallout, isOnThisCpu } from "../../os/callout.ts";
import { createHandle, startThread } from "../../os/thread.ts";
import type { CFunction } from "../wasm/image.ts";
import { Client, clientsOf, delist, enlist, forEach, servers } from "./callers.ts";
import type { Outside } from "./library.ts";

/** A thread can be given no more. */
const MOST_ARGUMENTS = 3;

const Callback = unwatchedStruct("stub_callback", {
  /** The symbol of the stub's name, and what that returned. */
  stub: i32,
  handle: address,
  routine: i32,
  arguments: array(address, MOST_ARGUMENTS),
  /** The id of its latest call. */
  callout: i32,
});

/** The kinds of block that a parameter's type can ask for. Any other pointer may be given any block. */
const KINDS: Record<string, BlockKind | undefined> = {
  [Queue.name]: BlockKind.Queues,
  [Message.name]: BlockKind.Message,
};

/** The callbacks of one image. */
export class Callbacks {
  readonly #outside: Outside;
  readonly #functionAt: (pointer: number) => CFunction | undefined;

  constructor(outside: Outside, functionAt: (pointer: number) => CFunction | undefined) {
    [this.#outside, this.#functionAt] = [outside, functionAt];
  }

  /** Lets a workload ask for the calls of the functions that stubs were given at boot. */
  serve(): void {
    servers.set(
      "callback",
      forEach(Client.Callback, (client) => {
        if (Callback.at(client).callout === 0) this.#offer(client);
      }),
    );
  }

  /** The words that a function is to be called with, or nothing if those that came cannot serve. */
  #argumentsFor({ parameters, pointees }: CFunction, came: number[]): number[] | undefined {
    const left = came.filter((word) => blockAt(word) !== null);
    const take = (kind: BlockKind | undefined): number | undefined => {
      const at = left.findIndex((word) => (kind ?? blockAt(word)!.kind) === blockAt(word)!.kind);
      return at < 0 ? undefined : left.splice(at, 1)[0];
    };
    const kinds = pointees.map((tag) => KINDS[tag ?? ""]);
    const typed = kinds.map((kind) => kind && take(kind));
    const isLacking = typed.some((word, at) => kinds[at] && word === undefined);
    if (isLacking || parameters.length > MOST_ARGUMENTS) return undefined;
    const { bytes } = this.#outside.madeUp;
    return parameters.map((type, at) =>
      typed[at] ?? (type === "ptr" ? take(undefined) ?? allocateForStub("a callback", bytes) : 0)
    );
  }

  #offer(client: number): void {
    const callback = Callback.at(client);
    const routine = findRoutine(callback.routine)!;
    const source = `${symbolText(callback.stub)}() calls ${routine.name}()`;
    if (!this.#outside.questions.whether(source, true, false)) return;
    const [first, second, third] = [0, 1, 2].map((at) => callback.arguments.get(at));
    const thread = startThread(routine, first, createHandle());
    Object.assign(thread.callout!, { second, third, internal: true });
    callback.callout = thread.callout!.id;
  }

  /** Takes another stub's call for the end of a callback: none begins afterwards, and none is under way. */
  #withdraw(client: number): void {
    delist(client);
    const callout = callouts().find(({ id }) => id === Callback.at(client).callout);
    if (callout?.state === CalloutState.Armed) return discardCallout(callout);
    const handle = callout && Thread.at(callout.owner).handle;
    if (callout && !isOnThisCpu(callout)) awaitCallout(callout);
    if (handle) emit.Observe({ key: handle });
  }

  /** Hears of a call of a stub. Any other stub that is given a part of a callback is taken to cancel it. */
  hear(name: string, words: readonly number[], result: number): void {
    const { context } = running.frame!;
    for (const client of clientsOf(Client.Callback)) {
      const { stub, handle, routine, arguments: own } = Callback.at(client);
      const parts = [handle, routine, own.get(0), own.get(1)].filter((word) => word !== 0);
      const isEnding = context === Context.Close || context === Context.Config;
      if (stub !== intern(name) && isEnding && parts.some((word) => words.includes(word))) {
        this.#withdraw(client);
      }
    }
    // What is given the address of a local variable must be done with it before it returns.
    if (words.some(isOnStack)) return;
    for (const word of this.#outside.questions.site().functions ?? []) {
      const routine = words[word];
      const callee = this.#functionAt(routine);
      const came = [...words.slice(word + 1), ...words.slice(0, word)];
      const given = callee && this.#argumentsFor(callee, came);
      if (!given) continue;
      const callback = create(Callback);
      Object.assign(callback, { stub: intern(name), handle: result, routine });
      given.forEach((each, at) => callback.arguments.set(at, each));
      enlist(callback.addr, Client.Callback);
      if (context !== Context.Config) this.#offer(callback.addr);
    }
  }
}
