/**
 * Bad pointers and failed assertions that have a better explanation than the plain one.
 *
 * @module
 */
import { mem, REGIONS } from "../../cpu/memory.ts";
import { local } from "../../cpu/state.ts";
import { symbolText } from "../../cpu/symbols.ts";
import { type Block, blockAt, BlockKind } from "../memory/heap.ts";
import { checkBorrowed } from "../memory/loans.ts";
import { checkNotMissing } from "../memory/missing_variables.ts";
import { ORIGIN_NAMES, originOfPointer } from "../memory/unset.ts";
import { fault } from "../model/complaint.ts";
import { type Frame, running, who } from "../model/frame.ts";
import { exceedStub, useStub } from "../model/missing.ts";
import { siteOf } from "../model/site.ts";

interface StubRead {
  frame: Frame | null;
  stub: string;
  site: number;
}

/** The last read of a stub's memory, and the last to give a zero that may be taken for a pointer. */
let lastRead: StubRead | undefined;
let misled: StubRead | undefined;

/** Notes an access to memory that a stub made up. */
export function touchStub(block: Block, address: number, size: number, isWrite: boolean): void {
  const stub = symbolText(block.name);
  useStub(stub);
  if (isWrite) return;
  lastRead = { frame: running.frame, stub, site: local.site };
  // A stubbed variable of one word is no pointer, or it would lead to memory.
  const mayHoldPointers = block.kind !== BlockKind.Static || block.size > size;
  if (mayHoldPointers && size === 4 && mem.i32[address >> 2] === 0) misled = lastRead;
}

/**
 * Comes before a failed assertion is reported. It ends the run if the assertion read a stub's memory,
 * or its routine may have taken a NULL from there.
 */
export function excuseAssertion(): void {
  if (misled?.frame === running.frame) exceedStub(misled.stub);
  if (lastRead?.frame !== running.frame) return;
  const [read, here] = [siteOf(lastRead.site), siteOf(local.site)];
  if (read && read.line === here?.line && read.file === here.file) exceedStub(lastRead.stub);
}

/**
 * Comes before a bad pointer is reported. It ends the run with no finding if the pointer is that of a
 * missing variable or is a stub's doing, and with a finding of its own if the pointer was never set
 * or leads to a frame that has returned.
 */
export function explainBadPointer(address: number, verb: string): void {
  checkNotMissing(address);
  const block = blockAt(address);
  if (block?.isStub) exceedStub(symbolText(block.name));
  const isNull = address >= 0 && address < REGIONS.control.start;
  if (isNull && misled?.frame === running.frame && !running.frame?.refusedSite) {
    exceedStub(misled.stub);
  }
  checkBorrowed(address, verb);
  const origin = originOfPointer(address);
  if (origin === undefined) return;
  fault("bad-pointer", `${who()} uses a pointer that was never set`, {
    notes: [`Its value is from ${ORIGIN_NAMES[origin]}, which nothing had written.`],
    help: "set it on every path that leads here, to NULL if need be",
    key: `${who()} ${verb} through the wild pointer #`,
  });
}
