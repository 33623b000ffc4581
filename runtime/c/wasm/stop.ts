import { relative } from "node:path";
import { local } from "../../../cpu/state.ts";
import { fault } from "../../model/complaint.ts";
import { enterKernel } from "../../model/crossing.ts";
import type { RuleName } from "../../model/finding.ts";
import { who } from "../../model/frame.ts";
import { InputError } from "../../model/input_error.ts";
import { siteOf } from "../../model/site.ts";

/** Stops the run for a fault of the C code that is running. `deed` follows the routine's name. */
export function stop(rule: RuleName, deed: string, help?: string): never {
  enterKernel();
  fault(rule, `${who()} ${deed}`, { help });
}

/** Stops the run, with the C line, because the code needs something that qsafe cannot give. */
export function refuse(problem: string): never {
  const site = siteOf(local.site);
  throw new InputError(site ? `${relative(".", site.file)}:${site.line}: ${problem}` : problem);
}
