import { Refusal } from "./screen.ts";
import type { View } from "./view.ts";

/** The structures that have been shown, each as it was when it was read. */
export class ViewStack {
  readonly #entries: { view: View; marked: boolean }[] = [];
  /** While it is off, a new structure takes the place of the top one. */
  stacking: boolean = true;

  /** The structure that is showing. */
  get top(): View | undefined {
    return this.#entries.at(-1)?.view;
  }

  /** The depth to show, which is none while stacking is off. */
  get depth(): number | undefined {
    return this.stacking ? this.#entries.length : undefined;
  }

  /** Shows a new structure. */
  push(view: View): void {
    if (!this.stacking) this.#entries.pop();
    this.#entries.push({ view, marked: false });
  }

  /** Replaces the top structure with a fresh reading, and keeps its mark. */
  update(view: View): void {
    this.#topEntry().view = view;
  }

  /** Drops the top structure. */
  pop(): void {
    this.#topEntry();
    this.#entries.pop();
  }

  /** Swaps the top two structures. */
  transpose(): void {
    if (this.#entries.length < 2) throw new Refusal("The stack has fewer than two structures");
    this.#entries.push(...this.#entries.splice(-2).reverse());
  }

  /** Marks the top structure. */
  mark(): void {
    this.#topEntry().marked = true;
  }

  /** Drops structures down to the nearest mark below the top. */
  popToMark(): void {
    const index = this.#entries.slice(0, -1).findLastIndex(({ marked }) => marked);
    if (index < 0) throw new Refusal("There is no mark below this structure; :m sets one");
    this.#entries.length = index + 1;
  }

  #topEntry(): { view: View; marked: boolean } {
    const entry = this.#entries.at(-1);
    if (entry === undefined) throw new Refusal("The stack is empty");
    return entry;
  }
}
