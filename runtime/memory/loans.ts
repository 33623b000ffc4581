/**
 * Addresses in the frames of compiled code that the kernel has been given to keep: a lock, a frtn_t,
 * or a callback's argument. Later frames reuse the same bytes, so only this list can tell that the
 * frame which lent one has returned.
 *
 * @module
 */
import { address, bool, i32, unwatchedStruct, type ViewOf } from "../../cpu/layout.ts";
import { REGIONS } from "../../cpu/memory.ts";
import { local } from "../../cpu/state.ts";
import { fault } from "../model/complaint.ts";
import { who } from "../model/frame.ts";
import { kernel } from "../model/kernel_structs.ts";
import { siteOf } from "../model/site.ts";
import { create } from "./heap.ts";

const Loan = unwatchedStruct("loan", {
  next: address,
  address,
  /** Where it was lent. */
  site: i32,
  ended: bool,
  /** Where its frame returned. */
  endSite: i32,
});
type Loan = ViewOf<typeof Loan>;

/** Added to an address in a frame that has returned, it gives one far beyond any memory. */
const GONE = 0x90000000 | 0;

function* loans(): Generator<Loan> {
  for (let at = kernel.loans; at !== 0; at = Loan.at(at).next) yield Loan.at(at);
}

function loanOf(at: number): Loan | undefined {
  return kernel.loans === 0 ? undefined : loans().find(({ address }) => address === at);
}

/** Notes that the kernel is to keep an address. It does nothing unless that is on a stack. */
export function lend(at: number): void {
  if (!(at >= REGIONS.stacks.start && at < REGIONS.stacks.end)) return;
  let loan = loanOf(at);
  if (loan === undefined) {
    loan = create(Loan);
    loan.address = at;
    loan.next = kernel.loans;
    kernel.loans = loan.addr;
  }
  loan.site = local.site;
  loan.ended = false;
}

/** Notes that the frames in a range of a stack are returning. */
export function endLoans(start: number, end: number): void {
  if (kernel.loans === 0) return;
  for (const loan of loans()) {
    if (loan.ended || loan.address < start || loan.address >= end) continue;
    loan.ended = true;
    loan.endSite = local.site;
  }
}

function usedAfterReturn({ site, endSite }: Loan, deed: string): never {
  const owner = siteOf(endSite)?.function;
  const frame = owner ? `the stack frame of ${owner}(), which` : "a stack frame that";
  fault("use-after-free", `${who()} ${deed} in ${frame} has returned`, {
    related: [[site, "handed to the kernel here"], [endSite, "the frame ends here"]],
    help: "keep it in allocated memory or a global, or have done with it before returning",
  });
}

/** Stops the run if an address was lent by a frame that has returned. `deed` is such as "takes a lock". */
export function checkLoan(at: number, deed: string): void {
  const loan = loanOf(at);
  if (loan?.ended) usedAfterReturn(loan, deed);
}

/**
 * What a callback is given for its argument. If that was lent by a frame that has returned, it is an
 * address which leads nowhere, so a callback that never follows it is not blamed.
 */
export function borrowed(argument: number): number {
  return loanOf(argument)?.ended ? GONE + argument : argument;
}

/** Stops the run if a bad address comes from what {@linkcode borrowed} gave. */
export function checkBorrowed(at: number, verb: string): void {
  if (!(at - GONE >= REGIONS.stacks.start && at - GONE < REGIONS.stacks.end)) return;
  const distance = ({ address }: Loan): number => Math.abs(at - GONE - address);
  const [nearest] = [...loans()].filter(({ ended }) => ended)
    .sort((a, b) => distance(a) - distance(b));
  if (nearest) usedAfterReturn(nearest, `${verb} its argument`);
}
