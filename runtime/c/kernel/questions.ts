/**
 * Asking the world outside for a value. Everything here runs in the kernel.
 *
 * @module
 */
import { mix } from "../../../cpu/random.ts";
import { control } from "../../../cpu/state.ts";
import { nextAnswer } from "../../memory/answers.ts";
import { isNewInRun, tell } from "../../model/complaint.ts";
import { type Frame, running } from "../../model/frame.ts";
import { kernel } from "../../model/kernel_structs.ts";
import type { CImage, CSite } from "../wasm/image.ts";
import { isComparing, probes } from "../wasm/probes.ts";

/** What is asked. */
export interface Question {
  source: string;
  /** The answer if none has been set. */
  fallback: number;
  /** The answer is yes or no: a pointer is not NULL, a property exists, a routine is called back. */
  isFlag?: boolean;
  /** The fallback is no arbitrary value, but what the real source nearly always gives. */
  isUsual?: boolean;
  /** One run of a routine gets the same answer so many times, and then each of many others as often, so that its loops end. */
  patience?: number;
}

const USUAL_PATIENCE = 64;
const PLAIN_VALUES = [0, -1, 1];

/** The questions of one image's code on this CPU. */
export class Questions {
  readonly #image: CImage;
  /** The line being run. */
  readonly site: () => CSite;
  readonly #constants = new Map<string | undefined, number[]>();
  readonly #repeats = new WeakMap<Frame, Map<string, number>>();

  constructor(image: CImage, site: () => CSite) {
    [this.#image, this.site] = [image, site];
  }

  /** The plain values, and those that the running function compares anything with. */
  #candidates({ isFlag }: Question): number[] {
    if (isFlag) return [0, 1];
    const { tests, blocks } = this.#image;
    return this.#constants.getOrInsertComputed(this.site().function, (name) => {
      const constants = tests.filter(({ block }) => blocks[block].function === name)
        .flatMap(({ cases, constant, mask }) => cases ?? (constant || mask) ?? []);
      return [...new Set([...PLAIN_VALUES, ...constants])];
    });
  }

  /** Gets an answer. */
  ask(question: Question): number {
    const { source, fallback, isFlag = false, isUsual = false, patience = USUAL_PATIENCE } =
      question;
    const set = nextAnswer(source);
    let value = set?.value ?? fallback;
    const othersThan = (one: number): number[] =>
      this.#candidates(question).filter((each) => each !== one);
    if (set?.isRepeat !== false && (!isFlag || isUsual)) {
      const repeats = this.#repeats.getOrInsertComputed(running.frame!, () => new Map());
      const turn = Math.floor((repeats.get(source) ?? 0) / patience);
      repeats.set(source, (repeats.get(source) ?? 0) + 1);
      if (turn > 0) {
        value = isFlag ? turn & 1 ^ value : othersThan(value)[turn - 1] ?? mix(turn, value);
      }
    }
    kernel.questions++;
    if (isComparing()) probes.answer?.(source, value, isFlag);
    if (control.tracing && isNewInRun(`${source} = ${value}`)) {
      const others = [...new Set([fallback, ...othersThan(value)])].filter((each) =>
        each !== value
      );
      tell({
        asked: {
          source,
          value,
          others,
          isUsual: isUsual && value === fallback,
          step: control.step,
        },
      });
    }
    return value;
  }

  /** Gets a yes or a no. */
  whether(source: string, fallback: boolean, isUsual: boolean = true): boolean {
    return this.ask({ source, fallback: +fallback, isFlag: true, isUsual }) !== 0;
  }
}
