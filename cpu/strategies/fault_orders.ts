/**
 * Faults that a run's own processes ask for. Each place that could fail is a chance, and an order is
 * for the nth chance from the moment that it is given. A replay has the choices, and ignores orders.
 *
 * @module
 */
import { array, i32, unwatchedStruct } from "../layout.ts";
import { control, local } from "../state.ts";
import { reserveState } from "../strategy.ts";

const MOST_CHANCES = 256;
const MOST_ORDERS = 8;

const state = reserveState(unwatchedStruct("fault_orders", {
  chances: i32,
  sites: array(i32, MOST_CHANCES),
  steps: array(i32, MOST_CHANCES),
  /** The numbers of the chances that are to be taken, and how many have been. */
  count: i32,
  orders: array(i32, MOST_ORDERS),
  struck: i32,
  /** The site of the first fault that a script made. */
  scripted: i32,
}));

/** A place at which a fault could have struck. */
export interface Chance {
  site: number;
  step: number;
}

/** Starts a run. */
export function forgetOrders(): void {
  state.chances =
    state.count =
    state.struck =
    state.scripted =
      0;
}

/** Asks for the nth chance from now, counting from 1, to be taken. */
export function orderFault(nth: number): void {
  if (state.count < MOST_ORDERS) state.orders.set(state.count++, state.chances + nth);
}

/** Counts a chance, and tells whether it was asked for. */
export function isOrdered(): boolean {
  if (state.chances < MOST_CHANCES) {
    state.sites.set(state.chances, local.site);
    state.steps.set(state.chances, control.step);
  }
  state.chances++;
  for (let at = 0; at < state.count; at++) {
    if (state.orders.get(at) === state.chances) return ++state.struck > 0;
  }
  return false;
}

/** Whether a fault that was asked for has struck in this run. */
export function hasStruck(): boolean {
  return state.struck > 0;
}

/** The first chances of the last run. */
export function chances(): Chance[] {
  return Array.from(
    { length: Math.min(state.chances, MOST_CHANCES) },
    (_, at) => ({ site: state.sites.get(at), step: state.steps.get(at) }),
  );
}

/** Notes that a script has a fault strike here. */
export function noteScripted(): void {
  state.scripted ||= local.site;
}

/** Whether the run's script has had its first fault strike at some other site than this. */
export function isUnlikeScripted(): boolean {
  return state.scripted !== 0 && state.scripted !== local.site;
}
