/**
 * The BSD network stack, as an interface sees it. It sends packets from a software interrupt, which
 * may not sleep and is in no perimeter; makes ioctls from a process; and calls the watchdog from a timer.
 *
 * @module
 */
import { makeReady } from "../../../cpu/task.ts";
import { pointerFor } from "../../../cpu/words.ts";
import { utility } from "../../ddi/utility.ts";
import { blockAt, headerOf } from "../../memory/heap.ts";
import { allocateForStub, settleBytes } from "../../memory/stub_memory.ts";
import { INTTIMER, SPLSTR } from "../../model/constants.ts";
import { emit } from "../../model/events.ts";
import { CalloutState, Context } from "../../model/kernel_structs.ts";
import { findRoutine, type Routine } from "../../model/routine.ts";
import {
  awaitCallout,
  callouts,
  createCallout,
  discardCallout,
  isOnThisCpu,
} from "../../os/callout.ts";
import { ownerOf } from "../../os/owner.ts";
import type { Library } from "../wasm/address_space.ts";
import { memberOf } from "../wasm/globals.ts";
import { callInProcess, Client, delist, enlist, forEach, servers } from "./callers.ts";
import type { Caller } from "./library.ts";

const IFF_UP = 0x1;
const [AF_INET, MT_DATA, M_PKTHDR] = [2, 1, 0x2];
/** A TCP segment with 20 bytes of data, as IP sends it. */
const PACKET = [
  ...[0x45, 0, 0, 60, 0, 1, 0x40, 0, 64, 6, 0, 0, 10, 0, 0, 1, 10, 0, 0, 2],
  ...[4, 1, 0, 23, 0, 0, 0, 1, 0, 0, 0, 1, 0x50, 0x18, 16, 0, 0, 0, 0, 0],
  ...Array(20).fill(0x61),
];
/** Room before a packet, for the headers that a driver adds. */
const HEADROOM = 16;

/** The routines that attach an interface to the stack. */
export function networkRoutines({ space, outside: { madeUp }, uses }: Caller): Library {
  /** Gets or sets a member, under any of the names that the systems have for it. It is no access. */
  function member(struct: string, at: number, names: string, value?: number): number {
    const field = memberOf(struct, names.split(" "));
    if (field === undefined) return 0;
    const [address, { size }, block] = [at + field.offset, field.type, blockAt(at)];
    if (value === undefined) return space.peek(address, size);
    if (block?.isStub) settleBytes(block, address, size);
    space.poke(address, size, /address|pointer/.test(field.type.kind) ? pointerFor(value) : value);
    return value;
  }
  function setUp(ifp: number, isUp: boolean): void {
    const flags = member("ifnet", ifp, "if_flags");
    member("ifnet", ifp, "if_flags", isUp ? flags | IFF_UP : flags & ~IFF_UP);
  }
  /** One of an interface's routines. A module that has freed the interface has unlinked it by hand. */
  const routineOf = (ifp: number, name: string): Routine | undefined =>
    blockAt(ifp)?.freed ? undefined : findRoutine(member("ifnet", ifp, name));
  const fresh = (name: string): number => allocateForStub(name, madeUp.bytes);

  function post(ifp: number, routine: Routine, level: number, [first, ...rest]: number[]): void {
    emit.Observe({ key: ifp });
    const callout = createCallout(Context.Interrupt, routine, first, null, level);
    Object.assign(callout, { module: ownerOf(routine.id), internal: true, amount: ifp });
    [callout.second = 0, callout.third = 0] = rest;
    makeReady(callout.task!);
  }

  function packet(): number {
    const mbuf = fresh("a packet");
    const data = mbuf + (memberOf("mbuf", ["m_dat", "MH_databuf"])?.offset ?? 0) + HEADROOM;
    // A blank byte is an input, whose default is what it holds.
    settleBytes(headerOf(mbuf), mbuf, data - mbuf);
    space.u8.set(PACKET, data);
    const values = {
      "m_data mh_data": data,
      "m_len mh_len": PACKET.length,
      len: PACKET.length,
      "m_type mh_type": MT_DATA,
      "m_flags mh_flags": M_PKTHDR,
    };
    for (const [names, value] of Object.entries(values)) member("mbuf", mbuf, names, value);
    return mbuf;
  }

  function output(ifp: number): void {
    const routine = routineOf(ifp, "if_output");
    if (routine === undefined) return;
    // Whoever configures the interface may bring it up again at any time.
    setUp(ifp, true);
    const destination = fresh("a destination");
    space.poke(
      destination + (memberOf("sockaddr", ["sa_family"])?.offset ?? 0),
      memberOf("sockaddr", ["sa_family"])?.type.size ?? 1,
      AF_INET,
    );
    post(ifp, routine, INTTIMER, [ifp, packet(), destination]);
  }

  function watchdog(ifp: number): void {
    const routine = routineOf(ifp, "if_watchdog");
    if (routine === undefined || member("ifnet", ifp, "if_timer") === 0) return;
    member("ifnet", ifp, "if_timer", 0);
    const takesUnit = uses.functionAt(routine.id)?.parameters[0] !== "ptr";
    post(ifp, routine, SPLSTR, [takesUnit ? member("ifnet", ifp, "if_unit") : ifp]);
  }

  async function ioctl(ifp: number, command: number): Promise<void> {
    const routine = routineOf(ifp, "if_ioctl");
    if (routine === undefined) return;
    emit.Observe({ key: ifp });
    await callInProcess(routine, [ifp, command, fresh("the ioctl's data")]);
  }

  if (uses.routine("if_attach")) {
    servers.set("output", forEach(Client.Interface, output)).set(
      "ioctl",
      forEach(Client.Interface, ioctl),
    )
      .set("watchdog", forEach(Client.Interface, watchdog));
  }
  return {
    if_attach: utility("if_attach", (ifp: number): void => {
      enlist(ifp, Client.Interface);
      emit.Publish({ key: ifp });
    }),
    if_detach: utility("if_detach", (ifp: number): void => {
      delist(ifp);
      const isCall = ({ context, amount }: { context: Context; amount: number }): boolean =>
        context === Context.Interrupt && amount === ifp;
      for (const callout of callouts().filter(isCall)) {
        if (callout.state !== CalloutState.Running) discardCallout(callout);
      }
      for (let each; (each = callouts().find((one) => isCall(one) && !isOnThisCpu(one)));) {
        awaitCallout(each);
      }
    }),
    if_down: utility("if_down", (ifp: number): void => setUp(ifp, false)),
    if_up: utility("if_up", (ifp: number): void => setUp(ifp, true)),
    if_nostat: () => 0,
  };
}
