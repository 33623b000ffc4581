/**
 * The list of rules, from which come the checkers, `qsafe rules`, `--allow` and docs/rules.md.
 *
 * @module
 */
import type { RuleName } from "../../runtime/model/finding.ts";
import type { Rule } from "./rule.ts";
import assertion from "./assertion.ts";
import badConfig from "./bad_config.ts";
import badPointer from "./bad_pointer.ts";
import calloutAfterClose from "./callout_after_close.ts";
import dataRace from "./data_race.ts";
import deadlock from "./deadlock.ts";
import flowControl from "./flow_control.ts";
import flush from "./flush.ts";
import hang from "./hang.ts";
import illegalSleep from "./illegal_sleep.ts";
import ioctlReply from "./ioctl_reply.ts";
import leak from "./leak.ts";
import livelock from "./livelock.ts";
import lockAcrossPut from "./lock_across_put.ts";
import lockInterrupt from "./lock_interrupt.ts";
import lockMisuse from "./lock_misuse.ts";
import lockOrder from "./lock_order.ts";
import messageOrder from "./message_order.ts";
import messageOwnership from "./message_ownership.ts";
import misaligned from "./misaligned.ts";
import qsafety from "./qsafety.ts";
import queueMisuse from "./queue_misuse.ts";
import sharedDataWrite from "./shared_data_write.ts";
import splImbalance from "./spl_imbalance.ts";
import stall from "./stall.ts";
import uninitialised from "./uninitialised.ts";
import unsharedState from "./unshared_state.ts";
import useAfterFree from "./use_after_free.ts";
import wrongContext from "./wrong_context.ts";
import wrongType from "./wrong_type.ts";

const LISTED = [
  qsafety,
  dataRace,
  illegalSleep,
  wrongContext,
  splImbalance,
  lockInterrupt,
  lockOrder,
  lockAcrossPut,
  lockMisuse,
  deadlock,
  calloutAfterClose,
  useAfterFree,
  badPointer,
  messageOwnership,
  sharedDataWrite,
  leak,
  queueMisuse,
  stall,
  livelock,
  hang,
  ioctlReply,
  flowControl,
  messageOrder,
  flush,
  uninitialised,
  misaligned,
  assertion,
  badConfig,
  unsharedState,
  wrongType,
];

/** The names that the list lacks. Unless there are none, what follows does not compile. */
type Unlisted = Exclude<RuleName, typeof LISTED[number]["name"]>;

/** Every rule, in the order of the manual. */
export const RULES: [Unlisted] extends [never] ? readonly Rule[] : Unlisted = LISTED;

/** Their names. */
export const RULE_NAMES: readonly RuleName[] = RULES.map(({ name }) => name);
