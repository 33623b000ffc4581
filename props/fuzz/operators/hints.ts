/**
 * Comparison hints. Where one operand of a comparison came from a step, the step is tried again with
 * the other operand in its place. That is how commands, fields, lengths and names are learnt.
 *
 * @module
 */
import type { CTest } from "../../../runtime/c/wasm/image.ts";
import { isFiller } from "../../../runtime/memory/unset.ts";
import { Effect, hasEffect } from "../../../runtime/model/effects.ts";
import { calledByPointer, type Code, leadsInto } from "../../coverage/flow_graph.ts";
import type { Corpus, Entry, Purpose } from "../corpus/corpus.ts";
import { type Comparison, depthOf, type Observations } from "../feedback/comparisons.ts";
import type { Evidence, Result } from "../feedback/feedback.ts";
import type { Context, Drawn, Ideas, Operator, Proposal } from "./operator.ts";
import { partsOf } from "../steps/parts.ts";
import { flattened, type Steps } from "../steps/scripts.ts";
import { agreements, endChanges, LARGEST_TABLE, termChanges } from "./indirect_hints.ts";
import {
  answerSources,
  type Change,
  changesTo,
  flips,
  type Input,
  type Source,
  sourcesOf,
} from "./operands.ts";
import { constantHints, nameHints } from "./text_hints.ts";

/** What a script's comparisons suggest. */
interface Hints {
  proposals: Proposal[];
  /** The numbers that its input was compared with, and the commands that it has a test for. */
  values: number[];
  commands: number[];
}

/** A value that an operand should have. */
interface Wish {
  value: number;
  /** The block that it would lead to, if that has not been reached. */
  target?: number;
  /** Other labels of its switch lead there too, and may part from it later. */
  isShared?: boolean;
}

/** The tries that an aim gets from one script, and in all. */
const TRIES_AT_ONCE = 8;
const MOST_TRIES = 20;
/** How many different pairs of operands of one test are looked at in one step: a table has many. */
const MOST_PAIRS = { equal: 96, order: 2, switch: 2 };
/** The most values that one lookup is tried with. It is prime, so that those of a table seldom collide. */
const MOST_SOUGHT = 389;
/** All the values of an index are tried. Those of a larger table than this can wait. */
const SMALL_TABLE = 16;
/** A test of a helper's result is decided by one of the last few tests that the helper made. */
const LAST_TESTS = 4;
/** An index may be used this many tests after that of its range. */
const RECENT_TESTS = 16;

/** Whether a test may be part of a search through a table or a list. */
function isLookup({ kind, isConstant, isPointer }: CTest): boolean {
  return kind === "equal" && !isConstant && !isPointer;
}

/** Finds the hints of one script. */
class Hinter {
  readonly hints: Hints = { proposals: [], values: [], commands: [] };
  readonly #steps: Steps;
  readonly #inputs: Input[];
  readonly #code: Code;
  readonly #corpus: Corpus;
  readonly #reached: Evidence["features"];
  /** Added to the aims of a table's entries, so that they are tried again once the way to them is open. */
  readonly #round: string;
  readonly #observations: Observations;
  readonly #aims = new Set<string>();

  constructor(
    steps: Steps,
    inputs: Input[],
    { features: reached, observations }: Evidence,
    { code, corpus }: Context,
  ) {
    this.#observations = observations;
    this.#steps = steps;
    this.#inputs = inputs;
    this.#code = code;
    this.#corpus = corpus;
    this.#reached = reached;
    this.#round = String(
      calledByPointer(code).find((block) => reached.has(block) && !corpus.owned.has(block)) ?? "",
    );
  }

  readonly #isUnreached = (block: number): boolean =>
    !this.#reached.has(block) && !this.#corpus.owned.has(block);

  /** Whether an aim has had its tries. One with no target is tried from one script only. */
  #isSpent(aim: string, target: number | undefined): boolean {
    const most = target === undefined ? 1 : MOST_TRIES;
    return this.#aims.has(aim) || this.#corpus.tries(aim) >= most;
  }

  /** Suggests some changed steps for an aim. */
  suggest(aim: string, changes: Change[], purpose: Purpose = {}): void {
    if (changes.length === 0 || this.#isSpent(aim, purpose.target)) return;
    const texts = new Set(this.#steps.map((step, index) => index + JSON.stringify(step)));
    const isNew = (text: string): boolean => texts.size < texts.add(text).size;
    const canWait = purpose.target === undefined;
    const trials = changes.filter(([index, step]) => step && isNew(index + JSON.stringify(step)))
      .slice(0, canWait ? 2 : TRIES_AT_ONCE).map(([index, step]) => this.#steps.with(index, step!));
    if (trials.length === 0) return;
    this.#aims.add(aim);
    const lean = this.#steps.length;
    this.hints.proposals.push({ aim, trials, most: MOST_TRIES, lean, canWait, ...purpose });
  }

  #wishes(test: CTest, value: number, other: number): Wish[] {
    const { successors } = this.#code.blocks[test.block];
    const open = (block: number): number | undefined =>
      this.#isUnreached(block) ? block : undefined;
    const { cases, mask = -1 } = test;
    if (cases === undefined) {
      const target = successors.length > 1
        ? successors.find((block) => this.#isUnreached(block))
        : undefined;
      return flips(test, value, other).map((value) => ({ value, target }));
    }
    const wishes = [Math.max(...cases) + 1, ...cases]
      .map((label, way) => ({
        value: value & ~mask | label & mask,
        target: open(successors[way]),
        isShared: successors.indexOf(successors[way]) !== successors.lastIndexOf(successors[way]),
      }));
    return wishes.filter((wish, way) =>
      wish.value !== value && (way > 0 || wish.target !== undefined)
    );
  }

  /** Tries the lengths on both sides of a bound, and a message that is split just short of it. */
  #tryBound(id: number, sources: Source[], bound: number): void {
    const lengths = sources.filter(({ kind, isTrusted }) => kind === "length" && !isTrusted);
    for (const length of [bound, bound - 1]) {
      this.suggest(`${id} long ${bound - length}`, changesTo(length, lengths));
    }
    const [[index, step] = []] = changesTo(bound, lengths);
    if (!step || !("message" in step) || step.message.data === undefined || bound < 2) return;
    const split = { ...step, message: { ...step.message, splitAt: bound - 1 } };
    this.suggest(`${id} split`, [[index!, split]]);
  }

  /** A field that bounds a loop may claim more than its message has, and no new code would show that. */
  #tryCount(id: number, sources: Source[], value: number): void {
    const fields = sources.filter(({ kind, isTrusted }) => kind === "value" && !isTrusted);
    for (const more of [1, 100]) this.suggest(`${id} +${more}`, changesTo(value + more, fields));
  }

  /** `beyond` is a block that the test's own function has no way to, but that its outcome may decide. */
  #tryOperand(id: number, all: Source[], value: number, other: number, beyond?: number): void {
    const test = this.#code.tests[id];
    const { blocks } = this.#code;
    // A neighbour sends only what the module expects, and never what it complains of.
    const complains = blocks[test.block].successors
      .flatMap((block) => blocks[block].lines.length > 0 ? [block] : blocks[block].successors)
      .some((block) => blocks[block].externals?.some((name) => hasEffect(name, Effect.Complains)));
    const mayTrust = !complains &&
      (test.cases !== undefined || (value & (test.mask ?? -1)) !== other);
    const sources = all.filter(({ isTrusted, kind }) =>
      !isTrusted || (mayTrust && (kind !== "length" || test.kind !== "order" || value < other))
    );
    if (sources.length === 0) return;
    if (beyond !== undefined) {
      const changes = this.#wishes(test, value, other)
        .flatMap((wish) => changesTo(wish.value, sources));
      return this.suggest(`${id} for ${beyond}`, changes, { target: beyond, isNear: true });
    }
    const isSought = isLookup(test) && value !== other;
    for (const { value: wanted, target, isShared } of this.#wishes(test, value, other)) {
      const isSettled = test.cases === undefined && blocks[test.block].successors.length > 1;
      if (target === undefined && isSettled && !isSought) continue;
      // Aims are named by the bits that are tested, since the rest differ from script to script.
      const name = test.isConstant || test.cases || isSought
        ? wanted & (test.mask ?? -1)
        : wanted - other;
      const sought = isSought ? `${(name >>> 0) % MOST_SOUGHT} ${this.#round}` : name;
      // Tries with a field that only happened to be equal must leave some for the command itself.
      const aim = `${id}=${sought}${sources[0].kind === "command" ? " by command" : ""}`;
      if (test.kind !== "order" && sources[0].kind === "value") this.hints.values.push(wanted);
      if (this.#isSpent(aim, target)) continue;
      const step = sources[0].kind === "command" && test.kind !== "order" &&
        sources[0].with(wanted);
      if (step && step.do === "ioctl" && target !== undefined) {
        this.hints.commands.push(step.command);
      }
      this.suggest(aim, changesTo(wanted, sources), {
        target: isShared ? undefined : target,
        canWait: target === undefined,
        keep: isSought ? [id, wanted] : undefined,
      });
    }
    if (test.kind !== "order") return;
    if (!test.isConstant) return this.#tryCount(id, sources, value);
    this.#tryBound(id, sources, other);
    const [first] = sources;
    const isIndex = first.kind !== "length" && !first.isTrusted && other > 1 &&
      other <= LARGEST_TABLE;
    // An index at the bound may do its harm only once the rest of the request has been got right.
    for (const edge of isIndex ? [other - 1, other] : []) {
      this.suggest(
        `${id} at ${edge} ${depthOf(this.#observations, first.index)}`,
        changesTo(edge, [first]),
      );
    }
    for (let index = 0; isIndex && index <= other; index++) {
      this.suggest(`${id}[${index}]${this.#round}`, changesTo(index, [first]), {
        canWait: other > SMALL_TABLE,
      });
    }
  }

  /** Memory that nothing has set may hold, from its last use, the small number that it is compared with. */
  #tryLitter(id: number, word: number): void {
    if (word < 0 || word >= SMALL_TABLE) return;
    const trials: Steps[] = [[{ do: "litter", word }, ...this.#steps]];
    this.hints.proposals.push({ aim: `${id} littered ${word}`, trials, most: 3, keep: [id, word] });
  }

  #tryOperands(comparison: Comparison, beyond?: number): void {
    const { test: id, left, right } = comparison;
    const test = this.#code.tests[id];
    if (isFiller(left) || isFiller(right)) {
      return this.#tryLitter(id, isFiller(left) ? right : left);
    }
    if (test.isPointer && this.#inputs[comparison.step]) {
      const flags = comparison.answers.filter(({ isFlag }) => isFlag).slice(0, 2);
      const sources = answerSources(this.#inputs[comparison.step], flags, left);
      const target = beyond ?? this.targetOf(comparison);
      if (target !== undefined) this.suggest(`${id} points`, changesTo(0, sources), { target });
    }
    if (test.isPointer || comparison.isOfHeader) return;
    const isConstant = test.isConstant || test.cases !== undefined;
    const sides = isConstant ? [[left, right]] : [[left, right], [right, left]];
    for (const [value, other] of sides) {
      const sources = sourcesOf(this.#inputs, comparison, value, isConstant);
      this.#tryOperand(id, sources, value, other, beyond);
    }
  }

  /** A block that a comparison leads to, and that has not been reached. */
  targetOf({ test }: Comparison): number | undefined {
    const { successors } = this.#code.blocks[this.#code.tests[test].block];
    return successors.length > 1 ? successors.find(this.#isUnreached) : undefined;
  }

  /** `before` are the comparisons that came just before it, the latest first. */
  compare(comparison: Comparison, before: readonly Comparison[]): void {
    const { blocks, tests } = this.#code;
    const test = tests[comparison.test];
    const target = this.targetOf(comparison);
    const isSettled = target === undefined && blocks[test.block].successors.length > 1;
    if (isFiller(comparison.left) || !(isSettled && test.kind === "equal" && test.isConstant)) {
      this.#tryOperands(comparison);
    }
    if (target === undefined) return;
    const [id, input] = [comparison.test, this.#inputs[comparison.step]];
    this.suggest(`${id} ends`, endChanges(test, comparison, input), { target });
    this.suggest(`${id} terms`, termChanges(test, comparison, input), { target });
    for (const earlier of before.filter(({ step }) => step === comparison.step)) {
      const changes = agreements(tests[earlier.test], earlier, this.#inputs);
      this.suggest(`${earlier.test} agrees for ${target}`, changes, { target, isNear: true });
    }
    // A helper's own blocks may all have been reached from another of its callers.
    for (const earlier of before.slice(0, LAST_TESTS)) {
      if (!leadsInto(this.#code, test.block, blocks[tests[earlier.test].block].function)) break;
      if (earlier.step === comparison.step) this.#tryOperands(earlier, target);
    }
  }
}

/** The hints of a script, from those of its comparisons that `matters` picks. */
function hintsOf(
  steps: Steps,
  evidence: Evidence,
  context: Context,
  matters?: (test: number) => boolean,
): Hints {
  const { vocabulary, code, constants } = context;
  const { observations: { comparisons, strings, reads }, serials } = evidence;
  const inputs = steps.map((step, index) => ({
    index,
    step,
    parts: partsOf(step, vocabulary, serials[index]),
  }));
  const hinter = new Hinter(steps, inputs, evidence, context);
  const pairs = new Map<number, Set<string>>();
  // The last steps are those that have got furthest.
  for (
    const at of [...comparisons.keys()].sort((a, b) => comparisons[b].step - comparisons[a].step)
  ) {
    const { test, left, right, step } = comparisons[at];
    if (matters?.(test) === false) continue;
    const key = test * steps.length + step;
    const met = pairs.get(key) ?? pairs.set(key, new Set()).get(key)!;
    const { kind, isConstant } = code.tests[test];
    const { size } = met;
    if (size >= (isConstant ? MOST_PAIRS.order : MOST_PAIRS[kind])) continue;
    if (met.add(`${left} ${right}`).size === size) continue;
    hinter.compare(
      comparisons[at],
      comparisons.slice(Math.max(0, at - RECENT_TESTS), at).reverse(),
    );
  }
  for (const each of strings.slice(-MOST_PAIRS.equal)) {
    const next = comparisons[each.after];
    const target = next && hinter.targetOf(next);
    const names = nameHints(inputs, each, reads);
    if (target === undefined) names.forEach(([aim, changes]) => hinter.suggest(aim, changes));
    else hinter.suggest(`name for ${target}`, names.flatMap(([, changes]) => changes), { target });
  }
  for (const [aim, changes] of matters ? [] : constantHints(inputs, reads, constants)) {
    hinter.suggest(aim, changes);
  }
  return hinter.hints;
}

/** The tests, as of a checksum, that a script has got through by having the right value in a field. */
export function sealsOf({ observations }: Evidence, { code }: Context): number[] | undefined {
  const seals = observations.comparisons.filter(({ test, left, right, fresh }) =>
    left === right && left !== 0 && fresh > 0 && isLookup(code.tests[test])
  ).map(({ test }) => test);
  return seals.length > 0 ? [...new Set(seals)] : undefined;
}

/** A script again, with the field that the first of its broken seals tests set to what the code worked out. */
function mendings(steps: Steps, result: Result, run: Drawn, context: Context): Proposal[] {
  const { seals = [], target, keep, lean } = run;
  const isWhole = new Map<number, boolean>();
  result.forEachComparison((test, left, right) => {
    if (seals.includes(test)) isWhole.set(test, isWhole.get(test) || left === right);
  });
  const seal = seals.find((test) => isWhole.get(test) === false);
  if (seal === undefined) return [];
  const { proposals } = hintsOf(steps, result.evidence(), context, (test) => test === seal);
  const trials = proposals.flatMap(({ trials }) => trials).slice(0, 2);
  const others = seals.filter((each) => each !== seal);
  return [{ trials, target, keep, lean, seals: others }];
}

/** Follows up the comparisons of a kept script, and those of any other that may be close to new code. */
export const hints: Operator = {
  name: "hints",
  share: 3,
  propose({ steps }: Entry, evidence: Evidence, context: Context): Ideas {
    if (context.vocabulary.own.guess === false) return [];
    const { proposals, values, commands } = hintsOf(steps, evidence, context);
    const seals = sealsOf(evidence, context);
    return [{ values, commands }, ...proposals.map((each) => ({ ...each, seals }))];
  },
  *review(result: Result, run: Drawn, context: Context): Ideas {
    const { corpus, code: { blocks, tests }, vocabulary } = context;
    if ("workload" in run.trial || !result.isWhole || vocabulary.own.guess === false) return;
    const steps = flattened(result.workload);
    if (run.seals) yield* mendings(steps, result, run, context);
    // The first script to come to a test may have no say in its operand, where a later one has.
    const kinds = steps.map((step) => ["ioctl", "write", "receive"].indexOf(step.do) + 1);
    const approaches = new Map<number, number>();
    result.forEachComparison((id, left, _right, step) => {
      const approach = id << 3 | kinds[step] << 1 | (left === 0 ? 0 : 1);
      if (corpus.tries(approach) > 0 || tests[id].isPointer) return;
      const { successors } = blocks[tests[id].block];
      if (successors.some((block) => !corpus.owned.has(block))) approaches.set(approach, id);
    });
    if (approaches.size > 0) yield { tried: [...approaches.keys()] };
    // A script that is to be kept has all its comparisons followed up.
    const isNew = result.features.keys().some((each) => !corpus.owned.has(each));
    if (isNew || (!run.isNear && approaches.size === 0)) return;
    const approached = new Set(approaches.values());
    const matters = (id: number): boolean =>
      approached.has(id) ||
      (run.isNear === true &&
        (isLookup(tests[id]) || blocks[tests[id].block].successors.includes(run.target!)));
    yield* hintsOf(steps, result.evidence(), context, matters).proposals
      .filter(({ target }) => run.isNear || target !== undefined)
      .map((each) => ({ ...each, lean: undefined, canWait: each.canWait && !each.keep }));
  },
};
