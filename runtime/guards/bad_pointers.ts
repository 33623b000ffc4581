/**
 * Bad pointers that have a better explanation than the plain one.
 *
 * @module
 */
import { REGIONS } from "../../cpu/memory.ts";
import { symbolText } from "../../cpu/symbols.ts";
import { lowerOf, WORD_BYTES } from "../../cpu/words.ts";
import { type Block, blockAt } from "../memory/heap.ts";
import { checkBorrowed } from "../memory/loans.ts";
import { checkNotMissing } from "../memory/missing_variables.ts";
import { isBlank, LARGEST_SCALAR, settleBytes } from "../memory/stub_memory.ts";
import { ORIGIN_NAMES, originOfPointer } from "../memory/unset.ts";
import { fault } from "../model/complaint.ts";
import { type Frame, running, who } from "../model/frame.ts";
import { exceedStub, useStub } from "../model/missing.ts";

/** The last routine to copy made-up memory whole, which gives it zeros where it may expect pointers. */
let misled: { frame: Frame | null; stub: string } | undefined;

/** Notes an access to made-up memory. */
export function touchStub(block: Block, address: number, size: number, isWrite: boolean): void {
  const stub = symbolText(block.name);
  useStub(stub);
  if (isWrite) settleBytes(block, address, size);
  else if (size > LARGEST_SCALAR && isBlank(block, address, size)) {
    misled = { frame: running.frame, stub };
  }
}

/**
 * Comes before a bad pointer is reported. It ends the run with no finding if the pointer is that of a
 * missing variable or is a stub's doing, and with a finding of its own if the pointer was never set,
 * has been cut short, or leads to a frame that has returned.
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
  if (WORD_BYTES === 8 && lowerOf(address) !== address) {
    fault("bad-pointer", `${who()} uses a pointer that has been cut to 32 bits`, {
      notes: [
        "Its lower half is a kernel address, but its upper half is not. That comes of keeping it in " +
        "an int, of calling the routine that returns it with no prototype, or of adding an " +
        "unsigned int that stands for a negative number.",
      ],
      help: "use uintptr_t, and declare each routine: --compiler-warnings names the lines",
      key: `${who()} ${verb} through the wild pointer #`,
    });
  }
  const origin = originOfPointer(address);
  if (origin === undefined) return;
  fault("bad-pointer", `${who()} uses a pointer that was never set`, {
    notes: [`Its value is from ${ORIGIN_NAMES[origin]}, which nothing had written.`],
    help: "set it on every path that leads here, to NULL if need be",
    key: `${who()} ${verb} through the wild pointer #`,
  });
}
