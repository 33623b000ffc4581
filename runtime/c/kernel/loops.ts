import { control, local } from "../../../cpu/state.ts";
import { isNearLivelock, makeHeadway, WATCH_STEPS } from "../../guards/headway.ts";
import { enterKernel, leaveKernel } from "../../model/crossing.ts";
import { emit } from "../../model/events.ts";
import type { CallTree } from "../wasm/call_tree.ts";
import { stop } from "../wasm/stop.ts";

/** A routine that loops this often, touching only its own locals, will never stop. */
const MOST_SILENT_TURNS = 1 << 24;
/** Near a livelock, each loop is logged at most once in this many steps. */
const LOG_EVERY_STEPS = 4096;
/** A count that would take more steps than this to run out is as good as endless. */
const LONGEST_COUNT_STEPS = 20_000_000;

/** The two sides of a test, which have come closer each time that it was made. */
interface Approach {
  readonly since: number;
  readonly firstDistance: number;
  distance: number;
}

/** Follows the loops of compiled kernel code on this CPU, to find those that never end. */
export class LoopWatch {
  readonly #tree: CallTree;
  /** The run has been near a livelock, so tests are of interest. */
  isWatching: boolean = false;
  /** How many turns there have been since the last step, and the outermost loop of the later ones. */
  #turns = 0;
  #step = -1;
  #outermost = 0;
  readonly #loggedAt = new Map<number, number>();
  readonly #approaches = new Map<number, Approach>();

  constructor(tree: CallTree) {
    this.#tree = tree;
  }

  /** Starts a run. */
  reset(): void {
    this.#step = -1;
    if (!this.isWatching) return;
    this.isWatching = false;
    this.#loggedAt.clear();
    this.#approaches.clear();
  }

  /** The code has gone round the loop at a site. */
  turn(site: number): void {
    if (isNearLivelock()) this.#log(site);
    if (this.#step !== control.step) this.#turns = 0;
    this.#step = control.step;
    if (++this.#turns < MOST_SILENT_TURNS / 2) return;
    if (this.#turns === MOST_SILENT_TURNS / 2 || this.#encloses(site)) this.#outermost = site;
    if (this.#turns < MOST_SILENT_TURNS) return;
    local.site = this.#tree.symbol(this.#outermost);
    stop(
      "livelock",
      "loops for ever, touching nothing that another routine could change",
      "make every turn of the loop advance",
    );
  }

  /** A test is made. A count that steadily nears its end is headway, though it touches nothing new. */
  test(test: number, left: number, right: number): void {
    const { step } = control;
    const distance = Math.abs(left - right);
    const approach = this.#approaches.get(test);
    if (approach === undefined || distance >= approach.distance) {
      this.#approaches.set(test, { since: step, firstDistance: distance, distance });
      return;
    }
    approach.distance = distance;
    const steps = step - approach.since;
    const stepsLeft = distance * steps / (approach.firstDistance - distance);
    if (steps > WATCH_STEPS / 2 && stepsLeft < LONGEST_COUNT_STEPS) makeHeadway();
  }

  /** Of two loops that both keep turning, the one with fewer callers, or else the first, is outside. */
  #encloses(site: number): boolean {
    const tree = this.#tree;
    const deeper = tree.depth(site) - tree.depth(this.#outermost);
    return (deeper || tree.site(site).line - tree.site(this.#outermost).line) < 0;
  }

  #log(site: number): void {
    this.isWatching = true;
    if (control.step - (this.#loggedAt.get(site) ?? 0) < LOG_EVERY_STEPS) return;
    this.#loggedAt.set(site, control.step);
    local.site = this.#tree.symbol(site);
    enterKernel();
    emit.Loop({ depth: this.#tree.depth(site) });
    leaveKernel();
  }
}
